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

/** NaN for a cell that is not an amount. */
function centsIn(cell = ""): number {
  if (cell === "") return 0;
  const money = readMoney(cell);
  return money.ok ? money.value : NaN;
}

/** The first that adds up to the total in half of the rows: all the `places`, all but one, or only the `named`. */
function addingUp(rows: string[][], total: number, places: number[], named: number[]): number[] | undefined {
  // Each row is added up once, so that leaving a column out costs one subtraction.
  const sums = rows.map((cells) => {
    const cents = places.map((place) => centsIn(cells[place]));
    const figures = cents.filter((each) => !Number.isNaN(each));
    return {
      cents,
      unreadable: cents.length - figures.length,
      excess: figures.reduce((sum, each) => sum + each, 0) - centsIn(cells[total]),
    };
  });
  const addsUpWithout = (left: number[]): boolean => {
    const first = places.find((_, index) => !left.includes(index));
    const isSplit = places.length - left.length > 1 || named.includes(first ?? -1);
    const agreeing = sums.filter(({ cents, unreadable, excess }) => {
      const figures = left.map((index) => cents[index] ?? 0).filter((each) => !Number.isNaN(each));
      return (
        unreadable === left.length - figures.length && excess === figures.reduce((sum, each) => sum + each, 0)
      );
    });
    return isSplit && agreeing.length >= rows.length / 2;
  };
  const indexes = [...places.keys()];
  const unnamed = indexes.filter((index) => !named.includes(places[index] ?? -1));
  const left = [[], ...indexes.map((index) => [index]), unnamed].find(addsUpWithout);
  return left && places.filter((_, index) => !left.includes(index));
}

function namedColumns(
  { headings }: Table,
  rows: string[][],
  columns: Columns,
  funds: string[],
): FundColumn[] {
  const isFund = (heading = ""): boolean =>
    funds.includes(heading.toLowerCase()) || LIKE_A_FUND.test(heading);
  const taken = Object.values(columns);
  const places = [...headings.keys()].filter((place) => {
    const heading = headings[place] ?? "";
    return (
      heading &&
      !taken.includes(place) &&
      (isFund(heading) ? !/\b(id|total)\b/i.test(heading) : !NO_FUND.test(heading)) &&
      rows.filter((cells) => !Number.isNaN(centsIn(cells[place]))).length > 0.9 * rows.length
    );
  });
  const named = places.filter((place) => isFund(headings[place]));
  // With a total, the funds are the columns that add up to it. Without, one at least must be named like a fund.
  const chosen =
    columns.amount === undefined
      ? named.some((place) => rows.some((cells) => cells[place])) && places
      : addingUp(rows, columns.amount, places, named);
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
