import { COLUMN_NAMES, CONTACT_COLUMNS, DONOR_COLUMNS, FIELDS, type ColumnName } from "./fields";

export const HEADER_WITHIN_ROWS = 40;

export const HEADING_LENGTH = 300;

export const bare = (heading: string): string =>
  heading
    .normalize("NFKC")
    .toLowerCase()
    .replace(/#/g, "no")
    .replace(/[^\p{L}\p{N}]/gu, "");

const QUALIFIER = /\b(in )?(usd|cad|eur|gbp|aud|cents|utc|gmt|[ecmp][sd]?t)\b/gi;
const ASIDE = /\(.*\)|\[.*\]/g;

/** Without what only qualifies it, such as a zone, a currency or a unit. */
const core = (heading: string): string =>
  bare(heading.replace(/_/g, " ").replace(ASIDE, "").replace(QUALIFIER, ""));

/** "Amount (USD)" is the amount, and "Amount (tip)" only if nothing else is. */
function penaltyOf(heading: string): number {
  const aside = heading.match(ASIDE)?.[0] ?? "";
  return /\p{L}{2}/u.test(aside.replace(QUALIFIER, "")) && !/time|\/|yy/i.test(aside) ? 1000 : 0.5;
}

const spellings = (list: string): string[] => list.split("|").map(bare);

const WANTED = COLUMN_NAMES.map((name) => [name, spellings(FIELDS[name][1])] as const);
const KNOWN = new Set(WANTED.flatMap(([, headings]) => headings));

/** "Donation Campaign Name" is a campaign, and "Contact1 Work Email" an email address, if nothing else is. */
function lastResort(key: string, name: ColumnName): string {
  const plain = key.replace(/^(?:gift|donation|contribution|transaction|payment|opportunity)/, "");
  if (![...DONOR_COLUMNS, ...CONTACT_COLUMNS].includes(name))
    return plain.replace(/(?<=.)(name|title|description)$/, "");
  return key.replace(
    /^(?:primary|donor|contact\d?|personal|work|account(?=.*(?:street|city|state|zip)))+/,
    "",
  );
}

/** The columns that could hold each field, the likeliest first. */
export function candidatesFor(headings: string[]): [ColumnName, number[]][] {
  const keys = headings.map((heading) =>
    KNOWN.has(bare(heading))
      ? { key: bare(heading), penalty: 0 }
      : { key: core(heading), penalty: penaltyOf(heading) },
  );
  return WANTED.map(([name, wanted]) => [
    name,
    keys
      .flatMap(({ key, penalty }, place) => {
        const rank = wanted.indexOf(KNOWN.has(key) ? key : lastResort(key, name));
        return rank < 0 ? [] : { place, rank: rank + penalty + (KNOWN.has(key) ? 0 : 500) };
      })
      .sort((a, b) => a.rank - b.rank)
      .map(({ place }) => place),
  ]);
}

/** `placesOf` is asked about the same headings a hundred times. */
const keysOfHeadings = new WeakMap<string[], { exact: string[]; loose: string[] }>();

/** The places of those of `list` that are among the headings, in its order. */
export function placesOf({ headings }: { headings: string[] }, list: string): number[] {
  const keys = keysOfHeadings.get(headings) ?? { exact: headings.map(bare), loose: headings.map(core) };
  keysOfHeadings.set(headings, keys);
  const { exact, loose } = keys;
  return spellings(list)
    .map((heading) => (heading ? (exact.includes(heading) ? exact : loose).indexOf(heading) : -1))
    .filter((place) => place >= 0);
}

/** The row with the most known headings; among equals, the one with the most cells. */
export function findHeader(rows: string[][]): { index: number; score: number } {
  let best = { index: 0, score: 0 };
  rows.forEach((row, index) => {
    const cells = row.map((cell) => cell.slice(0, HEADING_LENGTH));
    const recognized = cells.filter((cell) => KNOWN.has(bare(cell)) || KNOWN.has(core(cell))).length;
    // A gift's own cells can read "Donation" and "Check", but headings are never bare figures.
    const figures = cells.filter((cell) => /^[^\p{L}]*\d[^\p{L}]*$/u.test(cell)).length;
    const score = (figures > 1 ? recognized / 2 : recognized) * 1000 + cells.filter(Boolean).length;
    if (score > best.score) best = { index, score };
  });
  return best;
}
