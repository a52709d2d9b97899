// Works out from the headings and the first rows what each column holds.
import type { Table } from "../file/table";
import { currencyIn } from "../rows/read-money";
import { zoneIn } from "../rows/zones";
import { DONOR_COLUMNS, type ColumnName, type Columns } from "./fields";
import { findFundColumns, type FundColumn } from "./fund-columns";
import { guessColumns, isHint } from "./guess-columns";
import { bare, placesOf } from "./match-headings";
import { SYSTEMS, type System } from "./systems";
import { FLAGS, type Meaning } from "./words";

export interface Layout {
  headings: string[];
  delimiter: string;
  system?: System;
  /** Written by a program, whose blank donors and zero amounts are meant, and not slips of the hand. */
  isExport: boolean;
  columns: Columns;
  fundColumns: FundColumn[];
  flags: { place: number; when: RegExp; meaning: Meaning }[];
  /** Other columns that say what kind of row it is. */
  hints: number[];
  /** What all that the donor paid may be, where the amount could leave out a covered fee. */
  total?: number;
  /** What a heading above some rows says of them. */
  groupedBy?: "donor" | "fund";
  zone?: string;
  /** Set when the headings or the title give another one. */
  currency?: string;
  problems: string[];
}

export interface Choices {
  /** Takes the place of the guessed columns. */
  columns?: Columns;
  /** Corrects some of them, by heading. Blank is none. */
  headings?: Partial<Record<ColumnName, string>>;
}

/** A report is grouped when it opens with a row that has no amount, above one that lacks what that row names. */
function findGrouping({ sample }: Table, columns: Columns, system?: System): Layout["groupedBy"] {
  const has = (cells: string[], names: ColumnName[]): boolean =>
    names.some((name) => cells[columns[name] ?? -1]);
  const at = sample.findIndex(({ cells }) => has(cells, ["amount"]));
  const [above, first] = [sample[at - 1]?.cells, sample[at]?.cells];
  if (!above || !first) return undefined;
  const namesDonors = DONOR_COLUMNS.some((name) => columns[name] !== undefined);
  if (!has(first, DONOR_COLUMNS) && (!namesDonors || has(above, DONOR_COLUMNS))) return "donor";
  return system?.groupsByFund ? "fund" : undefined;
}

function problemsOf(
  { headings, columns, fundColumns, groupedBy }: Omit<Layout, "problems">,
  doubts: ColumnName[],
): string[] {
  const has = (...names: ColumnName[]): boolean => names.some((name) => columns[name] !== undefined);
  const missing = [
    !has("date") && "a date",
    !has("amount") &&
      fundColumns.length === 0 &&
      !(has("net") && has("processorFee")) &&
      `an amount${has("net") ? " before fees" : ""}`,
    !has(...DONOR_COLUMNS) && groupedBy !== "donor" && "an email address or a name",
  ].filter(Boolean);
  return [
    ...(missing.length > 0
      ? [
          `No column holds ${missing.join(", or ")}. The headings found are: ${headings.join(", ").slice(0, 300)}.`,
        ]
      : []),
    ...doubts
      .filter((name) => ["date", "amount"].includes(name))
      .map((name) => `Two columns could be the ${name}. Choose one, or rename the other.`),
  ];
}

/** `funds` are the organization's own, in lower case. */
export function findLayout(table: Table, choices: Choices, funds: string[]): Layout {
  const { headings, titles, delimiter } = table;
  const system = SYSTEMS.find(
    ({ signature }) => placesOf(table, signature).length === signature.split("|").length,
  );
  const { columns, doubts } = choices.columns
    ? { columns: { ...choices.columns }, doubts: [] }
    : guessColumns(table, system);
  const strangers: string[] = [];
  for (const [name, heading] of Object.entries(choices.headings ?? {}) as [ColumnName, string][]) {
    const place = headings.findIndex((each) => heading && bare(each) === bare(heading));
    if (place >= 0) columns[name] = place;
    else if (heading) strangers.push(`No column is headed "${heading}".`);
    else delete columns[name];
  }
  const headingOf = (name: ColumnName): string => headings[columns[name] ?? -1] ?? "";
  const titled = (pattern: RegExp): string =>
    titles.map((line) => pattern.exec(line)?.[1]).find(Boolean) ?? "";
  const layout = {
    ...{ headings, delimiter, system, columns },
    isExport: (system ?? columns.status ?? columns.type ?? columns.donorId) !== undefined,
    fundColumns: findFundColumns(table, columns, funds),
    flags: FLAGS.flatMap(([list, when, meaning]) =>
      placesOf(table, list).map((place) => ({ place, when, meaning })),
    ),
    hints: [...headings.entries()].flatMap(([place, heading]) =>
      ![columns.type, columns.status].includes(place) && (place === columns.method || isHint(heading))
        ? place
        : [],
    ),
    total: placesOf(table, "total|total amount").find((place) => place !== columns.amount),
    groupedBy: findGrouping(table, columns, system),
    zone:
      zoneIn(headingOf("time")) ??
      zoneIn(headingOf("date")) ??
      zoneIn(titled(/\b(?:time ?zone|times? (?:are |shown |is )*in)\b(.*)/i)) ??
      system?.zone,
    currency:
      currencyIn(headingOf("amount").toUpperCase()) ??
      currencyIn(titled(/^(?:currency|(?:all )?amounts (?:are )?in)\b(.*)/i).toUpperCase()),
  };
  const open = doubts.filter((name) => choices.headings?.[name] === undefined);
  return { ...layout, problems: [...strangers, ...problemsOf(layout, open)] };
}
