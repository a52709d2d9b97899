import type { Day } from "@/lib/input/days";
import { sql } from "@/lib/platform/db";
import type { PlannedFund, Work } from "./stage";

const SHOWN = 5;

/** Net of refunds. */
interface Total {
  gifts: number;
  cents: number;
}

export interface SampleGift {
  day: Day;
  firstName: string;
  lastName: string;
  email: string | null;
  fund: string;
  amountCents: number;
  note: string;
  /** Of stock or goods. */
  description: string;
}

export interface Totals extends Total {
  years: (Total & { year: number })[];
  /** A split gift counts in each of its funds. */
  funds: (Total & PlannedFund)[];
  notDeductibleCents: number;
  sandboxCents: number;
  /** Refunds of what earlier imports brought. */
  earlier: Total;
  sample: SampleGift[];
}

type Cell = Total &
  Record<"year" | "parts" | "notDeductible" | "sandbox", number> & { fundId: string; isPayment: boolean };

const sum = (cells: Cell[], name: "gifts" | "parts" | "cents" | "notDeductible" | "sandbox"): number =>
  cells.reduce((total, cell) => total + cell[name], 0);

/** Of `fresh`. A new fund is not deductible if nothing that goes to it is. */
export async function addUp({ run }: Work, planned: PlannedFund[]): Promise<Totals> {
  const cells = await run<Cell>(sql`
    SELECT left(day, 4)::int AS year, fund_id::text AS "fundId", count(*) FILTER (WHERE line = gift)::int AS gifts, count(*)::int AS parts,
      sum(cents - refunded)::float8 AS cents, sum(least(not_deductible, cents - refunded))::float8 AS "notDeductible",
      coalesce(sum(cents - refunded) FILTER (WHERE mode = 'sandbox'), 0)::float8 AS sandbox,
      bool_and(not_deductible >= cents - refunded) AS "isPayment"
    FROM fresh GROUP BY 1, 2 ORDER BY 1`);
  const funds = [...new Set(planned)].flatMap((fund) => {
    const own = cells.filter(({ fundId }) => fundId === fund.id);
    const deductible = fund.isNew
      ? sum(own, "notDeductible") === 0 || own.some(({ isPayment }) => !isPayment)
      : fund.deductible;
    const total = { gifts: sum(own, "parts"), cents: sum(own, "cents") };
    return own.length > 0
      ? { ...fund, ...total, deductible, notDeductible: deductible ? sum(own, "notDeductible") : total.cents }
      : [];
  });
  const [earlier = { gifts: 0, cents: 0 }] = await run<Total>(
    sql`SELECT count(*)::int AS gifts, coalesce(sum(cents), 0)::float8 AS cents FROM raises`,
  );
  const sample = await run<SampleGift>(sql`
    SELECT day, first_name AS "firstName", last_name AS "lastName", email, fund_id::text AS fund, cents - refunded AS "amountCents", note, description
    FROM fresh ORDER BY line LIMIT ${SHOWN}`);
  return {
    gifts: sum(cells, "gifts"),
    cents: sum(cells, "cents"),
    years: [...new Set(cells.map(({ year }) => year))].map((year) => {
      const own = cells.filter((cell) => cell.year === year);
      return { year, gifts: sum(own, "gifts"), cents: sum(own, "cents") };
    }),
    funds: funds.map(({ notDeductible: _, ...fund }) => fund).sort((a, b) => b.cents - a.cents),
    notDeductibleCents: funds.reduce((total, fund) => total + fund.notDeductible, 0),
    sandboxCents: sum(cells, "sandbox"),
    earlier,
    sample: sample.map((gift) => ({ ...gift, fund: funds.find(({ id }) => id === gift.fund)?.name ?? "" })),
  };
}
