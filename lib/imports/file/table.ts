import { Refusal } from "@/lib/platform/refusal";
import { candidatesFor, findHeader, HEADER_WITHIN_ROWS, HEADING_LENGTH } from "../layout/match-headings";
import { Unanswered } from "../questions";
import { openArchive } from "./archive";
import { openCsv } from "./csv";
import { startOf, type Grid, type ImportFile, type Row } from "./import-file";
import { sheetsOf } from "./workbook";

const SAMPLE_ROWS = 1000;
/** In characters. Even of the longest rows, it is more than are searched for the headings. */
const SAMPLE_LENGTH = 8_000_000;

export interface Table extends Grid {
  /** The rows above the headings, each as one line. */
  titles: string[];
  headings: string[];
  /** The first rows below them. */
  sample: Row[];
  /** The workbook's sheets that are not read. */
  others?: string[];
}

async function firstRows(grid: Grid): Promise<Row[]> {
  const rows: Row[] = [];
  let length = 0;
  for await (const row of grid.rows()) {
    rows.push(row);
    length += row.cells.reduce((sum, cell) => sum + cell.length, 0);
    if (rows.length === SAMPLE_ROWS || length > SAMPLE_LENGTH) break;
  }
  return rows;
}

async function tableOf(grid: Grid): Promise<Table> {
  const first = await firstRows(grid);
  const { index } = findHeader(first.slice(0, HEADER_WITHIN_ROWS).map(({ cells }) => cells));
  const { number = 0, cells = [] } = first[index] ?? {};
  const headings = cells.map((cell) => cell.slice(0, HEADING_LENGTH));
  return {
    ...grid,
    headings,
    titles: first
      .slice(0, index)
      .map(({ cells }) => cells.filter(Boolean).join(" ").slice(0, HEADING_LENGTH)),
    sample: first.slice(index + 1),
    async *rows(onRead) {
      for await (const row of grid.rows(onRead)) if (row.number > number) yield row;
    },
  };
}

function hasDateAndAmount(headings: string[]): boolean {
  return candidatesFor(headings).every(
    ([name, places]) => places.length > 0 || (name !== "date" && name !== "amount"),
  );
}

/** Sheets may repeat each other, so only a person can say which to take when several hold gifts. */
async function chooseSheet(sheets: Grid[], given?: string): Promise<Table> {
  const named = sheets.find(({ readAs }) => readAs.trim().toLowerCase() === given?.trim().toLowerCase());
  const withOthers = (table: Table): Table => ({
    ...table,
    others: sheets.map(({ readAs }) => readAs).filter((name) => name !== table.readAs),
  });
  if (named) return withOthers(await tableOf(named));
  // Only one sheet's sample is held at a time.
  const filled: Grid[] = [];
  const likely: Grid[] = [];
  for (const sheet of sheets) {
    const { sample, headings } = await tableOf(sheet);
    if (sample.length === 0) continue;
    filled.push(sheet);
    if (hasDateAndAmount(headings)) likely.push(sheet);
  }
  const [only = sheets[0], other] = likely.length > 0 ? likely : filled;
  if (only && !other && !given) return withOthers(await tableOf(only));
  throw new Unanswered({
    option: "sheet",
    text: `${given ? "This workbook has no such sheet." : "This workbook has several sheets."} Which one holds the gifts? Others can be imported after it.`,
    choices: sheets.map(({ readAs }) => [readAs, readAs]),
  });
}

/** Opens a CSV file or a workbook, whatever its name says, for as long as `work` takes. */
export async function withTable<T>(
  file: ImportFile,
  { encoding, sheet }: { encoding?: string; sheet?: string },
  work: (table: Table) => Promise<T>,
): Promise<T> {
  const start = (await startOf(file)).toString("latin1", 0, 4);
  if (start === "\xd0\xcf\x11\xe0")
    throw new Refusal(
      400,
      "This is an .xls workbook, or one with a password. Save it as .xlsx without one, or as CSV.",
    );
  if (start === "%PDF") throw new Refusal(400, "This is a PDF. Export the report as CSV or .xlsx instead.");
  const archive = start === "PK\x03\x04" ? await openArchive(file) : null;
  try {
    const table = await (archive
      ? chooseSheet(await sheetsOf(archive), sheet)
      : tableOf(await openCsv(file, encoding)));
    if (table.headings.length === 0) throw new Refusal(400, "The file is empty.");
    return await work(table);
  } finally {
    archive?.close();
  }
}
