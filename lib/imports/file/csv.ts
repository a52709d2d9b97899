import { pipeline, Readable } from "node:stream";
import { CsvError, parse, type Options } from "csv-parse";
import { parse as parseAtOnce } from "csv-parse/sync";
import iconv from "iconv-lite";
import { Refusal } from "@/lib/platform/refusal";
import { findHeader, HEADER_WITHIN_ROWS } from "../layout/match-headings";
import { detectEncoding } from "./encoding";
import { chunksOf, startOf, type Grid, type ImportFile, type Row } from "./import-file";
import { MAX_COLUMNS, MAX_ROW_LENGTH, tooManyColumns } from "./limits";

const DELIMITERS = [",", ";", "\t", "|"];
/** Excel may pad each row with empty cells, up to its own last column. */
const MAX_PADDED_COLUMNS = 16_384;

function csvOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: delimiter !== "\t",
    max_record_size: MAX_ROW_LENGTH,
    // That limit leaves out separators. Past this many they are text, and so count toward it.
    ignore_last_delimiters: MAX_PADDED_COLUMNS,
  };
}

/** The one under which the most headings are recognized. */
function findDelimiter(start: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    const options = { ...csvOptions(delimiter), to: HEADER_WITHIN_ROWS, skip_records_with_error: true };
    const rows = parseAtOnce(start, options) as string[][];
    return findHeader(rows.map((cells) => cells.slice(0, MAX_COLUMNS))).score;
  });
  return DELIMITERS[scores.indexOf(Math.max(...scores))] ?? ",";
}

/** Takes off what spreadsheets and databases put around a value, and DOS's end-of-file mark. */
function clean(cell: string): string {
  const text = cell.trim();
  if (text === "NULL" || text === "\\N") return "";
  if (text.endsWith("\x1a")) return text.slice(0, -1).trim();
  return text.startsWith('="') && text.endsWith('"') ? text.slice(2, -1) : text;
}

function withoutPadding(cells: string[], row: number): string[] {
  if (cells.length <= MAX_COLUMNS) return cells;
  if (cells.slice(MAX_COLUMNS).some(Boolean)) throw tooManyColumns(row);
  return cells.slice(0, MAX_COLUMNS);
}

async function* decoded(
  file: ImportFile,
  encoding: string,
  onRead?: (share: number) => void,
): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  let [read, lineLength] = [0, 0];
  for await (const chunk of chunksOf(file)) {
    const text = decoder.write(chunk);
    // The parser would refuse it too, but as a quotation mark that is never closed.
    lineLength = /[\r\n]/.test(text) ? 0 : lineLength + text.length;
    if (lineLength > MAX_ROW_LENGTH)
      throw new Refusal(400, "A row is too long: at most 128 kB. Is this a CSV file?");
    yield read === 0 ? text.replace(/^\uFEFF+/, "") : text;
    onRead?.((read += chunk.length) / file.size);
  }
  yield decoder.end() ?? "";
}

export async function openCsv(file: ImportFile, givenEncoding?: string): Promise<Grid> {
  const encoding = await detectEncoding(file, givenEncoding);
  const delimiter = findDelimiter(iconv.decode(await startOf(file), encoding));
  async function* rows(onRead?: (share: number) => void): AsyncGenerator<Row> {
    const text = Readable.from(decoded(file, encoding, onRead), { objectMode: false });
    const parser = parse({
      ...csvOptions(delimiter),
      // Checked here, or an error further on would overtake this row's.
      on_record: (cells: string[], { records }) => withoutPadding(cells.map(clean), records),
    });
    let number = 0;
    try {
      for await (const record of pipeline(text, parser, () => undefined)) {
        number += 1;
        const cells = record as string[];
        if (cells.some(Boolean)) yield { number, cells };
      }
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      const orElse = error.code === "CSV_MAX_RECORD_SIZE" ? ", or the row is over 128 kB" : "";
      throw new Refusal(
        400,
        `A quotation mark in or after row ${Number(error.records) + 1} is never closed${orElse}.`,
      );
    }
  }
  return { readAs: encoding, delimiter, rows };
}
