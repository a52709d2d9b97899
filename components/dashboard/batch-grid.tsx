"use client";

import { useEffect, useState, type ReactNode } from "react";
import type { Action, FormInput } from "@/components/ui/action";
import { ActionButton } from "@/components/ui/action-button";
import { readActionFailure } from "@/components/ui/read-refusal";
import { toast } from "@/components/ui/toast";
import { useHydrated } from "@/components/ui/use-hydrated";
import type { ShownLine } from "@/lib/books/batches/lines";
import { rowSuffix, sumOf } from "@/lib/input/allocations";
import { formatDecimal, formatMoney } from "@/lib/input/money";
import { listed, plural } from "@/lib/input/text";
import { BatchEntry, type Entry } from "./batch-entry";
import { newId, NOBODY } from "./donor-picker";
import { Figures, Section } from "./parts";
import { Records } from "./records";

interface Line extends Entry {
  id: string;
  saving?: boolean;
  error?: string;
}

interface Props {
  scope: { orgId: string; id: string };
  expectedCents: number;
  funds: [id: string, name: string][];
  saved: ShownLine[];
  saveAction: Action;
  removeAction: Action;
  commitAction: Action;
}

function inputFor({ id, donor, parts, reference }: Line): FormInput {
  return {
    ...{ lineId: id, donorId: donor.id, reference, amount: formatDecimal(sumOf(parts)) },
    ...(donor.newAs && { newDonor: donor.name, isBusiness: donor.newAs === "business" ? "on" : "" }),
    ...Object.fromEntries(
      parts.flatMap(({ fundId, amountCents }, place) => [
        [`fundId${rowSuffix(place)}`, fundId],
        [`share${rowSuffix(place)}`, formatDecimal(amountCents)],
      ]),
    ),
  };
}

const failure = async (action: Action, input: FormInput): Promise<string | undefined> =>
  action(input).then(({ ok, message }) => (ok ? undefined : message), readActionFailure);

/** A line shows at once and is saved behind the typist, so that nothing typed has to wait. */
export function BatchGrid({
  scope,
  expectedCents,
  funds,
  saved,
  saveAction,
  removeAction,
  commitAction,
}: Props): ReactNode {
  // What was typed on this page, over what the page was loaded with. Null is a line that was removed.
  const [typed, setTyped] = useState(new Map<string, Line | null>());
  const [entry, setEntry] = useState<{ count: number; editing?: Line }>({ count: 0 });
  const loaded = saved.map(({ donorId, donorName, ...line }): [string, Line] => [
    line.id,
    { ...line, donor: donorId ? { ...NOBODY, id: donorId, name: donorName, detail: "" } : NOBODY },
  ]);
  const lines = [...new Map([...loaded, ...typed]).values()].filter((line) => line !== null);
  const put = (id: string, line: Line | null): void => setTyped((before) => new Map(before).set(id, line));
  const isUnsaved = lines.some(({ saving, error }) => saving || error);
  useEffect(() => {
    const warn = (event: Event): void => event.preventDefault();
    if (isUnsaved) addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [isUnsaved]);

  async function save(line: Line): Promise<void> {
    const sent = { ...line, saving: true, error: undefined };
    put(line.id, sent);
    const error = await failure(saveAction, { ...scope, ...inputFor(line) });
    setTyped((now) =>
      now.get(line.id) === sent ? new Map(now).set(line.id, { ...line, saving: false, error }) : now,
    );
  }

  async function remove({ id }: Line): Promise<void> {
    const message = await failure(removeAction, { ...scope, lineId: id });
    if (message) return toast({ ok: false, message });
    put(id, null);
    if (entry.editing?.id === id) setEntry({ count: entry.count + 1 });
  }

  function onDone(done: Entry | null): void {
    if (done) void save({ ...done, id: entry.editing?.id ?? newId() });
    setEntry({ count: entry.count + 1 });
  }

  const total = (some: Line[]): number => sumOf(some.flatMap(({ parts }) => parts));
  const fundNames = Object.fromEntries(funds);
  const left = expectedCents - total(lines);
  const verdict =
    left === 0
      ? "It balances."
      : `${formatMoney(Math.abs(left))} ${left > 0 ? "still to enter" : "too much"}.`;
  const button = (label: string, line: Line, onClick: () => void): ReactNode => (
    <button
      type="button"
      className="button quiet compact"
      aria-label={`${label}: ${line.donor.name}`}
      onClick={onClick}
    >
      {label}
    </button>
  );

  return (
    <>
      <Figures
        of={{
          Expected: formatMoney(expectedCents),
          Checks: formatMoney(total(lines.filter(({ reference }) => reference))),
          Cash: formatMoney(total(lines.filter(({ reference }) => !reference))),
          Difference: <span className={left === 0 ? "balanced" : undefined}>{formatMoney(-left)}</span>,
        }}
      />
      <div className="card stack">
        {useHydrated() && (
          <BatchEntry
            key={entry.count}
            orgId={scope.orgId}
            funds={funds}
            editing={entry.editing}
            onDone={onDone}
          />
        )}
        <div className="row spread divided">
          <p role="status">
            {plural(lines.length, "line")}. {verdict}{" "}
            {lines.some(({ saving }) => saving) && (
              <span aria-hidden className="muted">
                Saving.{" "}
              </span>
            )}
            {lines.some(({ error }) => error) && (
              <strong className="field-error">A line below is not saved.</strong>
            )}
          </p>
          {left === 0 && !isUnsaved && (
            <ActionButton
              action={commitAction}
              values={scope}
              label="Commit batch"
              variant=""
              confirm={{
                question: `Record these ${plural(lines.length, "gift")}, ${formatMoney(expectedCents)} in all? After this, only a treasurer can correct them.`,
                yes: "Yes, commit it",
                tone: "",
              }}
            />
          )}
        </div>
      </div>
      <Section title="Lines" look="listing">
        <Records
          rows={lines.map((line, place) => ({ ...line, number: place + 1 })).reverse()}
          empty="Type a donor and an amount above, pressing Enter after each. Every line is saved as you go."
          columns={[
            ["Line", ({ number }) => number],
            [
              "Donor",
              ({ donor, error }) => (
                <>
                  {donor.name}
                  {error && <small className="field-error">Not saved. {error}</small>}
                </>
              ),
              "lead",
            ],
            ["Given by", ({ reference }) => (reference ? `Check ${reference}` : "Cash"), "plain"],
            [
              "Fund",
              ({ parts }) =>
                listed(
                  parts.map(
                    (part) =>
                      `${fundNames[part.fundId]}${parts.length > 1 ? ` (${formatMoney(part.amountCents)})` : ""}`,
                  ),
                ),
              "plain",
            ],
            ["Amount", ({ parts }) => formatMoney(sumOf(parts)), "number figure"],
            [
              "",
              (line) => (
                <div className="row end">
                  {line.error && button("Try again", line, () => save(line))}
                  {button("Change", line, () => setEntry({ count: entry.count + 1, editing: line }))}
                  {button("Remove", line, () => remove(line))}
                </div>
              ),
            ],
          ]}
        />
      </Section>
    </>
  );
}
