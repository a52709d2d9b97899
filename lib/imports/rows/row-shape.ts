// Tells a report's headings and totals from its gifts, and notices rows that were not split into cells as was meant.
import type { Layout } from "../layout/find-layout";
import type { Cells } from "./cells";
import { readMoney } from "./read-money";

const LIKE_A_DATE = /\d[-/.]\d\d?[-/.]\d|[a-z]{3,9}\.?[ -]\d\d?,? ?\d\d|\d[ -][a-z]{3,9}[ -]\d\d/i;
const ONLY_TOTAL =
  /^((grand|sub|batch|daily|weekly|monthly|fund|donor|report|deposit)[ -]?)?totals?( for .*|:.*)?$/i;

export const SWALLOWED =
  "A quotation mark here is not closed, so what follows it was read as one cell. Remove it, or double it.";

export function misreading(all: string[], { headings, delimiter, columns }: Layout): string | undefined {
  if (!delimiter) return undefined;
  const isRow = (line: string): boolean => {
    const cells = line.split(delimiter);
    return (
      LIKE_A_DATE.test(cells[columns.date ?? -1] ?? "") && readMoney(cells[columns.amount ?? -1] ?? "").ok
    );
  };
  const hasSwallowed = (cell: string): boolean => {
    if (!cell.includes(delimiter)) return false;
    const [, ...later] = cell.split(/[\r\n]+/);
    if (later.length === 0) return all.length < headings.length && /^"|^[^"]*"[^"]*$/.test(cell);
    return (
      later.some(isRow) ||
      (cell.split(delimiter).length >= headings.length &&
        (LIKE_A_DATE.test(cell) || all.length < headings.length))
    );
  };
  if (all.some(hasSwallowed)) return SWALLOWED;
  // An unquoted "1,000" spills into the next cell, and would be read as 1.
  const spills = all.length > headings.length && /^\d{3}(\.\d+)?$/.test(all[(columns.amount ?? 0) + 1] ?? "");
  if (spills || all.slice(headings.length).some(Boolean))
    return "It has more cells than there are headings. A value with a comma in it needs quotation marks.";
  const [only = "", other] = all.filter(Boolean);
  return !other &&
    LIKE_A_DATE.test(only) &&
    [",", ";", "\t", "|"].some((each) => only.split(each).length >= Math.max(3, headings.length))
    ? "Its cells are not separated as the headings are."
    : undefined;
}

/** `figures` has an amount, and nothing that says whose it is. */
export type Shape = "gift" | "total" | "remark" | "figures";

export function shapeOf(cells: Cells, { columns, fundColumns }: Layout): Shape {
  const date = cells.get("date");
  const filled = cells.all.filter(Boolean);
  const hasAmount = [columns.amount, columns.net, ...fundColumns.map(({ amount }) => amount)].some((place) =>
    /\d/.test(cells.at(place)),
  );
  if (/\d/.test(date) && !/total/i.test(date)) {
    if (filled.length === 1) return /^\d/.test(date) && LIKE_A_DATE.test(date) ? "gift" : "remark";
    const isLabelled = (["name", "firstName", "lastName", "fund", "type"] as const).some((name) =>
      ONLY_TOTAL.test(cells.get(name)),
    );
    return isLabelled && !cells.get("email") && !(cells.get("firstName") && cells.get("lastName"))
      ? "total"
      : "gift";
  }
  // "Total Comfort Heating" is a donor, whether in a heading or on a gift that lacks its date.
  const isTotal = (cell: string, place: number): boolean =>
    ONLY_TOTAL.test(cell) ||
    (hasAmount && /\b(sub)?totals?:?$/i.test(cell)) ||
    (hasAmount && /^(sub|grand )?totals?\b/i.test(cell) && (place !== columns.name || filled.length <= 2));
  if (cells.all.some(isTotal)) return "total";
  if (!hasAmount) return "remark";
  return filled.every((cell) => readMoney(cell).ok) ? "figures" : "gift";
}
