// How much a file may hold. docs/importing.md states each of these.
import { Refusal } from "@/lib/platform/refusal";

export const MB = 2 ** 20;
/** For a file, for a workbook once it is unpacked, and for a sheet as the CSV file that it would make. */
export const MAX_BYTES = 500 * MB;
export const MAX_COLUMNS = 1000;
/** In characters, for a row and so for any one cell. Excel's own limit for a cell is a quarter of it. */
export const MAX_ROW_LENGTH = 128 * 1024;

export const MAX_SHEETS = 1000;
export const MAX_STYLES = 100_000;
/** A workbook keeps each distinct text once, apart from its sheets, so those are held in memory. */
export const MAX_SHARED_TEXTS = 3_000_000;
export const MAX_HELD_BYTES = 100 * MB;

const figure = (count: number): string => count.toLocaleString("en-US");

export function tooLarge(what: string, limit: number): Refusal {
  return new Refusal(413, `${what} is too large: at most ${limit / MB} MB. Export one year at a time.`);
}

export function tooManyColumns(row: number): Refusal {
  return new Refusal(
    400,
    `Row ${row} has too many columns: at most ${figure(MAX_COLUMNS)}. Delete those that aren’t needed.`,
  );
}

export function tooLong(what: string): Refusal {
  return new Refusal(400, `${what} is too long: at most ${MAX_ROW_LENGTH / 1024} kB.`);
}

export function tooManyInWorkbook(what: string, limit: number): Refusal {
  return new Refusal(
    400,
    `This workbook has too many ${what}: at most ${figure(limit)}. Save the sheet of gifts as CSV.`,
  );
}
