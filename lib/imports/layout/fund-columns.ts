// Finds gifts that are split over columns: "Fund 1, Amount 1, Fund 2, Amount 2", or a column for each fund.
import type { Table } from "../file/table";
import { readMoney } from "../rows/read-money";
import type { Columns } from "./fields";
import { bare } from "./match-headings";

/** `fund` is the column that names it, or its name. */
export interface FundColumn {
  amount: number;
  fund: number | string;
}

const FUND = "(?:gift|split)?(?:fund|designation|allocation|split|category)";
const NUMBERED_FUND = new RegExp(`^${FUND}(?:name)?(?:no)?(\\d+)(?:fund)?(?:name|description)?$`);
const NUMBERED_AMOUNT = new RegExp(
  `^(?:(?:${FUND}|gift)?(?:amount|amt)(?:no)?(\\d+)|${FUND}(?:no)?(\\d+)(?:amount|amt))$`,
);

const NO_FUND =
  /\b(id|no|num|number|code|batch|year|month|week|age|zip|qty|quantity|count|balance|fees?|net|gross|tax|tip|price|rate|total|subtotal|sum|ytd|amount|pledged?|paid|due|cash|checks?|coins?|card|last ?4|deductible)\b|#/i;
const LIKE_A_FUND =
  /(?<!re)funds?\b|tith|offering|mission|building|general|benevolen|youth|operating|capital|memorial|flower|outreach|alms|plate|budget|designated/i;

function numberedPairs(headings: string[], columns: Columns): FundColumn[] {
  const numbers = (pattern: RegExp): (string | undefined)[] =>
    headings.map((heading) => pattern.exec(bare(heading))?.slice(1).find(Boolean));
  const [funds, amounts] = [numbers(NUMBERED_FUND), numbers(NUMBERED_AMOUNT)];
  const pairs = amounts.flatMap((number, amount) =>
    number && funds.includes(number) ? { amount, fund: funds.indexOf(number) } : [],
  );
  const { amount, fund } = columns;
  const firstIsBare =
    pairs.length > 0 && !amounts.includes("1") && amount !== undefined && fund !== undefined;
  return firstIsBare ? [{ amount, fund }, ...pairs] : pairs;
}

function namedColumns(
  { headings }: Table,
  rows: string[][],
  columns: Columns,
  funds: string[],
): FundColumn[] {
  const cents = (cell = ""): number => {
    const money = readMoney(cell);
    return cell === "" ? 0 : money.ok ? money.value : NaN;
  };
  const [taken, total] = [Object.values(columns), columns.amount];
  const places = [...headings.keys()].filter((place) => {
    const heading = headings[place] ?? "";
    const isFund = funds.includes(heading.toLowerCase()) || LIKE_A_FUND.test(heading);
    const figures = rows.filter((cells) => !Number.isNaN(cents(cells[place]))).length;
    return (
      heading &&
      !taken.includes(place) &&
      (isFund ? !/\b(id|total)\b/i.test(heading) : !NO_FUND.test(heading)) &&
      figures > 0.9 * rows.length
    );
  });
  const addsUp = (some: number[]): boolean =>
    rows.filter(
      (cells) => some.reduce((sum, place) => sum + cents(cells[place]), 0) === cents(cells[total ?? -1]),
    ).length >=
    rows.length / 2;
  const named = places.filter(
    (place) =>
      funds.includes(headings[place]?.toLowerCase() ?? "") || LIKE_A_FUND.test(headings[place] ?? ""),
  );
  // With a total, the funds are the columns that add up to it. Without, one at least must be named like a fund.
  const chosen =
    total === undefined
      ? named.some((place) => rows.some((cells) => cells[place])) && places
      : [places, ...places.map((odd) => places.filter((place) => place !== odd)), named].find(
          (some) => (some.length > 1 || named.includes(some[0] ?? -1)) && addsUp(some),
        );
  return (chosen || []).map((amount) => ({
    amount,
    fund: (headings[amount] ?? "").replace(/\s*\((\$|USD)\)$/i, ""),
  }));
}

/** `funds` are the organization's own, in lower case. */
export function findFundColumns(table: Table, columns: Columns, funds: string[]): FundColumn[] {
  const pairs = numberedPairs(table.headings, columns);
  if (pairs.length > 0 || columns.fund !== undefined) return pairs;
  const dated = table.sample
    .map(({ cells }) => cells)
    .filter((cells) => /\d/.test(cells[columns.date ?? -1] ?? ""));
  return dated.length > 0 ? namedColumns(table, dated.slice(0, 200), columns, funds) : [];
}
