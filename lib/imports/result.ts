// What an import says of a file, in the dashboard and at the command line alike.
import { maskCardNumbers } from "@/lib/input/card-numbers";
import { formatMoney } from "@/lib/input/money";
import { listed, plural } from "@/lib/input/text";
import type { Findings, Skipped } from "./findings";
import type { Columns } from "./layout/fields";
import type { Layout } from "./layout/find-layout";
import type { Question } from "./questions";
import type { DonorCounts } from "./store/match-donors";
import type { SampleGift, Totals } from "./store/totals";

export interface Plan {
  totals: Totals;
  donors: DonorCounts;
  notes: string[];
  lines: number;
}

export interface Summary extends Pick<Totals, "years" | "notDeductibleCents"> {
  funds: Omit<Totals["funds"][number], "id">[];
  donors: DonorCounts;
  skipped: Skipped[];
  /** Earlier imports' gifts that this file shows to be refunded. */
  refundedEarlier: number;
  notes: string[];
}

export interface ImportResult {
  /** Null unless something was stored. */
  importId: string | null;
  imported: number;
  /** Rows, whatever the reason. */
  skipped: number;
  /** Net of refunds. */
  totalCents: number;
  errors: Findings["errors"];
  /** Each is among the errors too. */
  questions: Question[];
  system: string | null;
  summary: Summary | null;
  preview: { readAs: string; headings: string[]; columns: Columns; gifts: SampleGift[] };
}

function summaryOf({ skipped }: Findings, { totals, donors, notes }: Plan, layout?: Layout): Summary {
  const { years, funds, notDeductibleCents, sandboxCents, earlier } = totals;
  const splitOver =
    layout?.fundColumns.map(({ amount }) => maskCardNumbers(layout.headings[amount] ?? "")) ?? [];
  return {
    ...{ years, donors, skipped, notDeductibleCents },
    funds: funds.map(({ id: _, ...fund }) => fund),
    refundedEarlier: earlier.gifts,
    notes: [
      notDeductibleCents > 0 && `${formatMoney(notDeductibleCents)} of the total is not tax-deductible.`,
      sandboxCents > 0 &&
        `${formatMoney(sandboxCents)} of the total is sandbox gifts, which stay out of live totals.`,
      earlier.gifts > 0 &&
        `Refunds of ${formatMoney(earlier.cents)} come off ${plural(earlier.gifts, "gift")} from an earlier import.`,
      splitOver.length > 0 && `Gifts are split by the columns ${listed(splitOver)}.`,
      ...notes,
    ].flatMap((note) => note || []),
  };
}

export function resultOf(
  findings: Findings,
  read: { readAs: string; layout: Layout } | null,
  plan: Plan | null,
): ImportResult {
  const summary = plan && summaryOf(findings, plan, read?.layout);
  return {
    importId: null,
    imported: plan?.totals.gifts ?? 0,
    skipped: summary?.skipped.reduce((sum, { count }) => sum + count, 0) ?? 0,
    totalCents: plan?.totals.cents ?? 0,
    errors: findings.errors,
    questions: findings.questions,
    system: read?.layout.system?.name ?? null,
    summary,
    preview: {
      readAs: read?.readAs ?? "",
      headings: read?.layout.headings.map(maskCardNumbers) ?? [],
      columns: read?.layout.columns ?? {},
      gifts: plan?.totals.sample ?? [],
    },
  };
}

const RUNS_SHOWN = 30;

/** "4, 9 to 12 and more". */
export function describeRows({ rows, count }: Skipped): string {
  const starts = rows.filter((row, place) => rows[place - 1] !== row - 1);
  const ends = rows.filter((row, place) => rows[place + 1] !== row + 1);
  const runs = starts.map((start, place) =>
    start === ends[place] ? `${start}` : `${start} to ${ends[place]}`,
  );
  return listed(
    count > rows.length || runs.length > RUNS_SHOWN ? [...runs.slice(0, RUNS_SHOWN), "more"] : runs,
  );
}

export const describeFund = ({ name, isNew, deductible }: Summary["funds"][number]): string =>
  [name, isNew && "new", !deductible && "not tax-deductible"].filter(Boolean).join(" · ");

export const describeDonors = ({ added, matched }: DonorCounts): string =>
  `${plural(added, "new donor")}, and ${matched > 0 ? matched.toLocaleString("en-US") : "none"} already here`;
