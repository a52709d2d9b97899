import type { ReactNode } from "react";
import { Select } from "@/components/ui/fields";
import { COLUMN_NAMES, FIELDS, type Columns } from "@/lib/imports/layout/fields";
import type { Question } from "@/lib/imports/questions";
import type { ImportResult } from "@/lib/imports/result";

export interface Answers {
  columns?: Columns;
  dateOrder?: string;
  encoding?: string;
  sheet?: string;
  treat?: Record<string, string>;
}

interface Props {
  answers: Answers;
  onChange(change: Answers): void;
}

export const questionKey = ({ option, word }: Question): string => `${option} ${word ?? ""}`;

export function Questions({ questions, answers, onChange }: Props & { questions: Question[] }): ReactNode {
  return questions.map((question) => {
    const { option, word = "", text, choices } = question;
    const answer = (value: string): Answers =>
      option === "treat"
        ? { treat: { ...answers.treat, [word]: value } }
        : { [option]: value, ...(option === "sheet" && { columns: undefined }) };
    return (
      <Select
        key={questionKey(question)}
        name={questionKey(question)}
        label={text}
        options={[["", "Choose"], ...choices]}
        value={(option === "treat" ? answers.treat?.[word] : answers[option]) ?? ""}
        onChange={({ target }) => target.value && onChange(answer(target.value))}
      />
    );
  });
}

export function ColumnChoices({
  preview,
  answers,
  onChange,
}: Props & Pick<ImportResult, "preview">): ReactNode {
  const headings: [string, string][] = [
    ["", "Not used"],
    ...preview.headings.map((heading, place): [string, string] => [
      String(place),
      heading || `Column ${place + 1}`,
    ]),
  ];
  return (
    <div className="figures">
      {COLUMN_NAMES.map((name) => (
        <Select
          key={name}
          name={name}
          label={FIELDS[name][0]}
          options={headings}
          value={preview.columns[name] ?? ""}
          onChange={({ target }) =>
            onChange({
              columns: { ...preview.columns, [name]: target.value ? Number(target.value) : undefined },
            })
          }
        />
      ))}
      <Select
        name="dateOrder"
        label="Date order"
        options={{ "": "Automatic", mdy: "Month first", dmy: "Day first" }}
        value={answers.dateOrder ?? ""}
        onChange={({ target }) => onChange({ dateOrder: target.value })}
      />
    </div>
  );
}
