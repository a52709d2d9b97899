import type { ReactNode } from "react";
import {
  describeDonors,
  describeFund,
  describeRows,
  type ImportResult,
  type Summary,
} from "@/lib/imports/result";
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { ANONYMOUS } from "@/lib/input/names";
import { fullName, plural } from "@/lib/input/text";
import { WithNote } from "./parts";
import { Records, type Column } from "./records";

const TOTALS: Column<{ gifts: number; cents: number }>[] = [
  ["Gifts", ({ gifts }) => gifts.toLocaleString("en-US"), "number"],
  ["Total", ({ cents }) => formatMoney(cents), "number figure"],
];

function Part<Row>({
  title,
  rows,
  columns,
}: {
  title: string;
  rows: Row[];
  columns: Column<Row>[];
}): ReactNode {
  return (
    rows.length > 0 && (
      <div className="stack snug">
        <h3>{title}</h3>
        <Records {...{ rows, columns }} empty="" />
      </div>
    )
  );
}

export function ImportSummary({ result, summary }: { result: ImportResult; summary: Summary }): ReactNode {
  const { imported, totalCents, preview } = result;
  return (
    <>
      <div className="notice stack tight" role="status">
        <strong>
          {imported > 0
            ? `${plural(imported, "new gift")}, ${formatMoney(totalCents)} in all.`
            : "This file has no new gifts."}
        </strong>
        {imported > 0 && <p>{describeDonors(summary.donors)}.</p>}
        {summary.notes.map((note) => (
          <p key={note}>{note}</p>
        ))}
      </div>
      {imported > 0 && (
        <div className="columns apart">
          <Part
            title="By year"
            rows={summary.years}
            columns={[["Year", ({ year }) => year, "lead"], ...TOTALS]}
          />
          <Part title="By fund" rows={summary.funds} columns={[["Fund", describeFund, "lead"], ...TOTALS]} />
        </div>
      )}
      <Part
        title="Skipped"
        rows={summary.skipped}
        columns={[
          [
            "Why",
            (each) => (
              <WithNote note={`${each.count === 1 ? "Row" : "Rows"} ${describeRows(each)}`}>
                {each.reason}
              </WithNote>
            ),
            "lead",
          ],
          ["Rows", ({ count }) => count.toLocaleString("en-US"), "number"],
          ["Amount", ({ cents }) => cents !== 0 && formatMoney(cents), "number figure"],
        ]}
      />
      <Part
        title="The first gifts"
        rows={preview.gifts}
        columns={[
          ["Date", ({ day }) => formatDay(day, "short"), "nowrap"],
          [
            "Donor",
            (gift) => (
              <WithNote note={gift.email}>{fullName(gift) || (gift.email ? "" : ANONYMOUS)}</WithNote>
            ),
            "lead",
          ],
          ["Fund", ({ fund }) => fund],
          [
            "Net",
            ({ amountCents, description }) => (description ? "Not valued" : formatMoney(amountCents)),
            "number figure",
          ],
        ]}
      />
    </>
  );
}
