import type { Table } from "../file/table";
import type { ColumnName, Columns } from "./fields";
import { bare, candidatesFor, placesOf } from "./match-headings";
import type { System } from "./systems";
import { MEANINGS, OTHER_STATUS, plainWords } from "./words";

/** Where a file has several of these, the one in use is the one that is filled in. */
const OFTEN_BLANK: ColumnName[] = ["fund", "email", "name", "phone", "address1", "method", "note", "donorId"];

const valuesOf = ({ sample }: Table, place: number): string[] =>
  sample.map(({ cells }) => cells[place] ?? "").filter(Boolean);

const isOfThePayment = (heading: string): boolean =>
  !OTHER_STATUS.test(plainWords(heading)) && !/refund/i.test(heading);

/** A second status or type, which may give a row away, but can't make it a question. */
export const isHint = (heading: string): boolean =>
  /^(gift|credit|record|entry|transaction|donation|contribution)?(sub)?type$/.test(bare(heading)) ||
  (/status$/.test(bare(heading)) && isOfThePayment(heading));

/** A status or a type under a heading of its own invention is known by its words. */
function findByWords(table: Table, columns: Columns, field: "status" | "type"): number | undefined {
  const taken = Object.values({ ...columns, state: undefined });
  const free = [...table.headings.entries()].filter(
    ([place, heading]) =>
      !taken.includes(place) && isOfThePayment(heading) && (field === "status" || !isHint(heading)),
  );
  const readsLikeOne = (place: number): boolean => {
    const values = valuesOf(table, place).map((value) => plainWords(value.slice(0, 100)));
    // Oklahoma, and words that are as often a frequency or a pledge's type.
    const known = values.flatMap((words) =>
      field === "status" && /^(ok|subscription|renewal|pledge)$/.test(words)
        ? []
        : (MEANINGS[field](words) ?? []),
    );
    return (
      known.length >= values.length / 2 && known.some((meaning) => field === "status" || meaning !== "gift")
    );
  };
  const isNamed = (heading: string): boolean => field === "status" && /status$/.test(bare(heading));
  return (free.find(([place]) => readsLikeOne(place)) ?? free.find(([, heading]) => isNamed(heading)))?.[0];
}

/** `doubts` are fields whose best heading stands twice. */
export function guessColumns(table: Table, system?: System): { columns: Columns; doubts: ColumnName[] } {
  const [columns, doubts]: [Columns, ColumnName[]] = [{}, []];
  const own = Object.values(system?.columns ?? {}).flatMap((list) => placesOf(table, list).slice(0, 1));
  for (const [name, usual] of candidatesFor(table.headings)) {
    const list = system?.columns?.[name];
    const places =
      list === "" ? [] : [...placesOf(table, list ?? ""), ...usual.filter((place) => !own.includes(place))];
    const [first, second = -1] = [...new Set(places)];
    if (first === undefined) continue;
    columns[name] =
      (OFTEN_BLANK.includes(name) ? places.find((place) => valuesOf(table, place).length > 0) : first) ??
      first;
    if (bare(table.headings[first] ?? "") === bare(table.headings[second] ?? "")) doubts.push(name);
  }
  for (const field of ["status", "type"] as const) {
    const place = columns[field] ?? findByWords(table, columns, field);
    if (place !== undefined) columns[field] = place;
    if (place === columns.state) delete columns.state;
  }
  return { columns, doubts };
}
