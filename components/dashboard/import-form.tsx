"use client";

import { useRouter } from "next/navigation";
import { useState, type ReactNode } from "react";
import { Field } from "@/components/ui/fields";
import { postWithProgress } from "@/components/ui/read-progress";
import { useHydrated } from "@/components/ui/use-hydrated";
import type { Question } from "@/lib/imports/questions";
import type { ImportResult } from "@/lib/imports/result";
import { formatMoney } from "@/lib/input/money";
import { plural } from "@/lib/input/text";
import { UPLOAD_MB } from "@/lib/input/upload-limits";
import { ColumnChoices, questionKey, Questions, type Answers } from "./import-choices";
import { ImportSummary } from "./import-summary";
import { Section } from "./parts";
import { queryString, Records } from "./records";

interface Reading {
  file: File;
  answers: Answers;
  /** Answered ones stay, so that an answer can be changed. */
  questions: Question[];
  result?: ImportResult;
  isDone?: boolean;
}

const asPairs = (values: object = {}): string =>
  String(new URLSearchParams(Object.entries(values).filter(([, value]) => value !== undefined)));

function Problems({ result: { errors, questions } }: { result: ImportResult }): ReactNode {
  const others = errors.filter(({ message }) => !questions.some(({ text }) => message.startsWith(text)));
  return (
    <>
      <p className={`notice ${others.length > 0 ? "bad" : "warn"}`} role="alert">
        Nothing can be imported until {others.length > 0 ? "these are fixed" : "each question has an answer"}.
      </p>
      {others.length > 0 && (
        <Records
          rows={others}
          empty=""
          columns={[
            ["Row", ({ row }) => row ?? "Headings"],
            ["Problem", ({ message }) => message],
          ]}
        />
      )}
    </>
  );
}

/** The file is sent again for each step, so the server never has to keep it. */
export function ImportForm({ orgId }: { orgId: string }): ReactNode {
  const [reading, setReading] = useState<Reading>();
  const [progress, setProgress] = useState<number>();
  const [error, setError] = useState("");
  const [chooser, setChooser] = useState(0);
  const router = useRouter();
  const busy = !useHydrated() || progress !== undefined;

  async function send(next: Reading, dryRun: boolean): Promise<void> {
    const { file, answers, questions } = next;
    setReading(next);
    setError("");
    setProgress(0);
    const search = queryString({
      ...{
        ...answers,
        orgId,
        name: file.name,
        treat: asPairs(answers.treat),
        columns: asPairs(answers.columns),
      },
      dryRun: dryRun ? "yes" : undefined,
    });
    try {
      if (file.size > UPLOAD_MB.import * 2 ** 20)
        throw new Error(`The file is too large: at most ${UPLOAD_MB.import} MB. Export one year at a time.`);
      const result = await postWithProgress<number, ImportResult>(
        `/dashboard/import/file${search}`,
        file,
        setProgress,
      );
      const all = new Map(
        [...questions, ...result.questions].map((question) => [questionKey(question), question]),
      );
      const isDone = !dryRun && result.errors.length === 0;
      setReading({ ...next, result, isDone, questions: [...all.values()] });
      if (isDone) router.refresh();
      // Empties the chooser, so that the same file can be chosen again once it is corrected.
      if (isDone || result.errors.length > result.questions.length) setChooser(chooser + 1);
    } catch (problem) {
      setReading(undefined);
      setError((problem as Error).message);
      setChooser(chooser + 1);
    }
    setProgress(undefined);
  }

  const { result, isDone, answers = {}, questions = [] } = reading ?? {};
  const onChange = (change: Answers): void =>
    void (reading && send({ ...reading, answers: { ...answers, ...change } }, true));
  const hasWork = result && result.imported + (result.summary?.refundedEarlier ?? 0) > 0;
  return (
    <>
      <Section
        title="Choose a file"
        intro="Your old system’s export of its gifts, as it came, or a spreadsheet with a date, an amount and a donor in each row. You see the totals before anything is stored."
      >
        <Field
          key={chooser}
          name="file"
          label="CSV or Excel file"
          hint={`Up to ${UPLOAD_MB.import} MB. Split a larger one by year.`}
          type="file"
          accept=".csv,.tsv,.txt,.xlsx"
          disabled={busy}
          onChange={({ target: { files } }) =>
            files?.[0] && send({ file: files[0], answers: {}, questions: [] }, true)
          }
        />
        {error && (
          <p className="notice bad" role="alert">
            {error}
          </p>
        )}
        {progress !== undefined && !result && <progress aria-label="Reading the file" value={progress} />}
      </Section>
      {result && isDone && (
        <p className="notice" role="status">
          Imported {plural(result.imported, "gift")}, {formatMoney(result.totalCents)} in all.{" "}
          <a href="/dashboard/gifts">See the gifts</a>
        </p>
      )}
      {reading && result && !isDone && (
        <Section
          title={result.system ? `An export from ${result.system}` : "What the file holds"}
          intro={
            result.summary
              ? `Compare the totals of ${reading.file.name} with your old system’s report.`
              : reading.file.name
          }
        >
          {questions.length > 0 && (
            <fieldset className="stack form-width" disabled={busy}>
              <Questions {...{ questions, answers, onChange }} />
            </fieldset>
          )}
          {result.summary ? (
            <ImportSummary result={result} summary={result.summary} />
          ) : (
            <Problems result={result} />
          )}
          {result.preview.headings.length > 0 && (
            <div className="folds">
              <details open={Boolean(answers.columns) || result.errors.some(({ row }) => row === null)}>
                <summary>Check the columns</summary>
                <fieldset className="stack" disabled={busy}>
                  <p className="muted">Read as {result.preview.readAs}. Correct any guess that is wrong.</p>
                  <ColumnChoices preview={result.preview} {...{ answers, onChange }} />
                </fieldset>
              </details>
            </div>
          )}
          {progress !== undefined && <progress aria-label="Progress" value={progress} />}
          {hasWork && (
            <div className="row">
              <button type="button" className="button" disabled={busy} onClick={() => send(reading, false)}>
                Import {result.imported > 0 ? plural(result.imported, "gift") : "the refunds"}
              </button>
              <span className="muted">No receipts are sent, and it can be undone.</span>
            </div>
          )}
        </Section>
      )}
    </>
  );
}
