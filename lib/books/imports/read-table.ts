import { Readable } from "node:stream";
import { setImmediate as yieldToRequests } from "node:timers/promises";
import { CsvError, parse, type Options } from "csv-parse";
import { parse as parseAtOnce } from "csv-parse/sync";
import { Refusal } from "@/lib/platform/refusal";
import { guessColumns } from "./columns";
import { decodeText } from "./decode-text";

const DELIMITERS = [",", ";", "\t", "|"];
const HEADER_WITHIN_ROWS = 30;
const CHUNK_BYTES = 65_536;

interface Row {
  /** As a spreadsheet numbers it. */
  number: number;
  cells: string[];
}

export interface Table {
  encoding: string;
  headings: string[];
  rows: Row[];
}

function csvOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: delimiter !== "\t",
  };
}

/** The delimiter and row under which the most headings are recognized; among equals, the row with the most cells. */
function findHeader(text: string): { delimiter: string; index: number } {
  let best = { delimiter: ",", index: 0, score: 0 };
  for (const delimiter of DELIMITERS) {
    const rows = parseAtOnce(text.slice(0, CHUNK_BYTES), {
      ...csvOptions(delimiter),
      to: HEADER_WITHIN_ROWS,
      skip_records_with_error: true,
    }) as string[][];
    rows.forEach((cells, index) => {
      const score = Object.keys(guessColumns(cells).columns).length * 1000 + cells.filter(Boolean).length;
      if (score > best.score) best = { delimiter, index, score };
    });
  }
  return best;
}

function* chunks(bytes: Buffer): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

/** Reads a file as people save them. Empty rows, and whatever stands above the headings, are left out. */
export async function readTable(bytes: Buffer, givenEncoding?: string): Promise<Table> {
  const { text, encoding } = decodeText(bytes, givenEncoding);
  if (text.trim() === "") throw new Refusal(400, "The file is empty.");
  const header = findHeader(text);
  const table: Table = { encoding, headings: [], rows: [] };
  let number = 0;
  try {
    for await (const record of Readable.from(chunks(Buffer.from(text))).pipe(
      parse(csvOptions(header.delimiter)),
    )) {
      const cells = (record as string[]).map((cell) => cell.trim());
      if (number++ === header.index) table.headings = cells;
      else if (number > header.index && cells.some(Boolean)) table.rows.push({ number, cells });
      if (number % 1000 === 0) await yieldToRequests();
    }
  } catch (error) {
    if (error instanceof CsvError)
      throw new Refusal(
        400,
        `A quotation mark in or after row ${Number(error.records) + 1} is never closed.`,
      );
    throw error;
  }
  return table;
}
