// Turns a sheet's cells into the text that a CSV file would hold.
import { currencyIn } from "../rows/read-money";
import { damaged, type Archive } from "./archive";
import type { Row } from "./import-file";
import { MAX_BYTES, MAX_COLUMNS, MAX_ROW_LENGTH, tooLarge, tooLong, tooManyColumns } from "./limits";

/** Excel's own limit is 255. */
const FORMAT_LENGTH = 300;

/** What a number stands for. */
export interface Format {
  isDate: boolean;
  currency?: string;
}

export interface Book {
  strings: string[];
  formats: Format[];
  /** The moment of day number 0. */
  epoch: number;
}

/** `code` is blank for the formats that are built in. */
export function formatOf(id: number, code: string): Format {
  if (!code) return { isDate: (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 58) };
  const shown = code
    .slice(0, FORMAT_LENGTH)
    .replace(/\[\$([^\]-]*)[^\]]*\]/g, '"$1"')
    .replace(/\[[^\]]*\]|_.|\*./g, "");
  return {
    isDate: /[dmyhs]/i.test(shown.replace(/"[^"]*"|\\./g, "")),
    currency: currencyIn(shown.replace(/["\\]/g, "")),
  };
}

/** A workbook writes a carriage return as _x000D_. */
export const unescaped = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))).trim();

function showNumber(value: string, { isDate, currency }: Format, epoch: number): string {
  const number = Number(value);
  if (isDate && number >= 0 && number < 1e6) {
    const [day, time = ""] = new Date(epoch + Math.round(number * 86_400) * 1000).toISOString().split(/[T.]/);
    return number < 1 ? time : Number.isInteger(number) ? `${day}` : `${day} ${time}`;
  }
  // A spreadsheet shows 15 digits, which hides what binary fractions add.
  const text = /[.e]/i.test(value) ? String(Number(number.toPrecision(15))) : value;
  return currency ? `${text} ${currency}` : text;
}

function show(type: string, value: string, style: number, { strings, formats, epoch }: Book): string {
  if (value === "") return "";
  if (type === "s") return strings[Number(value)] ?? "";
  if (type === "b") return value === "1" ? "TRUE" : "FALSE";
  // The time in a date cell is the one that is shown, whatever zone it claims.
  if (type === "d") return value.replace(/(T00:00:00(\.0+)?)?Z?$/, "");
  return type === "" || type === "n"
    ? showNumber(value, formats[style] ?? { isDate: false }, epoch)
    : unescaped(value);
}

/** From a reference such as "AB12". */
function columnOf(reference: string): number {
  const [letters] = /^[a-z]{1,5}/i.exec(reference) ?? [];
  if (!letters) throw damaged();
  return [...letters.toUpperCase()].reduce((place, letter) => place * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

export async function* sheetRows(
  archive: Archive,
  part: string,
  book: Book,
  onRead?: (share: number) => void,
): AsyncGenerator<Row> {
  const ready: Row[] = [];
  let row: Row = { number: 0, cells: [] };
  let cell = { place: -1, type: "", style: 0, value: "" };
  let inValue = false;
  let inPhonetics = false;
  // Cells can repeat one shared text, so a sheet may hold far more than its size suggests.
  let rowLength = 0;
  let sheetLength = 0;

  function endCell(): void {
    const text = show(cell.type, cell.value, cell.style, book);
    if (!text) return;
    if (cell.place >= MAX_COLUMNS) throw tooManyColumns(row.number);
    rowLength += text.length;
    if (rowLength > MAX_ROW_LENGTH) throw tooLong(`Row ${row.number}`);
    row.cells[cell.place] = text;
  }

  function endRow(): void {
    sheetLength += rowLength + row.cells.length;
    if (sheetLength > MAX_BYTES) throw tooLarge("Written out, the sheet", MAX_BYTES);
    if (row.cells.length > 0) ready.push({ ...row, cells: Array.from(row.cells, (each = "") => each) });
  }

  const pieces = archive.parse(part, {
    open(tag, attribute) {
      if (tag === "row") {
        row = { number: Number(attribute("r")) || row.number + 1, cells: [] };
        rowLength = 0;
        cell.place = -1;
      } else if (tag === "c") {
        const place = attribute("r") ? columnOf(attribute("r")) : cell.place + 1;
        cell = { place, type: attribute("t"), style: Number(attribute("s")), value: "" };
      }
      inPhonetics ||= tag === "rPh";
      inValue = (tag === "v" || tag === "t") && !inPhonetics;
    },
    text(text) {
      if (inValue) cell.value += text;
      if (cell.value.length > MAX_ROW_LENGTH) throw tooLong(`A cell in row ${row.number}`);
    },
    close(tag) {
      inValue = false;
      inPhonetics &&= tag !== "rPh";
      if (tag === "c") endCell();
      if (tag === "row") endRow();
    },
  });
  for await (const share of pieces) {
    yield* ready.splice(0);
    onRead?.(share);
  }
}
