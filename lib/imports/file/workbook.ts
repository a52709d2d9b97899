import { posix } from "node:path";
import { damaged, MAX_PARTS, type Archive, type XmlHooks } from "./archive";
import type { Grid } from "./import-file";
import {
  MAX_HELD_BYTES,
  MAX_ROW_LENGTH,
  MAX_SHARED_TEXTS,
  MAX_SHEETS,
  MAX_STYLES,
  tooLarge,
  tooLong,
  tooManyInWorkbook,
} from "./limits";
import { formatOf, sheetRows, unescaped, type Book, type Format } from "./sheet";

/** Excel's own limit is 31. */
const SHEET_NAME_LENGTH = 200;

async function readWhole(archive: Archive, part: string, hooks: XmlHooks): Promise<void> {
  if (archive.sizeOf(part) > MAX_HELD_BYTES) throw tooLarge("Unpacked, the workbook’s text", MAX_HELD_BYTES);
  for (const pieces = archive.parse(part, hooks); !(await pieces.next()).done;);
}

/** Where the parts that `part` refers to are, by their id and by their kind. */
async function linksOf(archive: Archive, part: string): Promise<Map<string, string>> {
  const { dir, base } = posix.parse(part);
  const links = new Map<string, string>();
  await readWhole(archive, posix.join(dir, "_rels", `${base}.rels`), {
    open(_, attribute) {
      const target = posix.resolve("/", dir, attribute("Target")).slice(1);
      links.set(attribute("Id"), target).set(posix.basename(attribute("Type")), target);
      if (links.size > 2 * MAX_PARTS) throw damaged();
    },
  });
  return links;
}

async function readStrings(archive: Archive, part = ""): Promise<string[]> {
  const strings: string[] = [];
  let text = "";
  let inText = false;
  let inPhonetics = false;
  await readWhole(archive, part, {
    open(tag) {
      inText = tag === "t" && !inPhonetics;
      inPhonetics ||= tag === "rPh";
    },
    text(piece) {
      if (inText) text += piece;
      if (text.length > MAX_ROW_LENGTH) throw tooLong("A cell of this workbook");
    },
    close(tag) {
      inText = false;
      inPhonetics &&= tag !== "rPh";
      if (tag !== "si") return;
      strings.push(unescaped(text));
      if (strings.length > MAX_SHARED_TEXTS) throw tooManyInWorkbook("distinct texts", MAX_SHARED_TEXTS);
      text = "";
    },
  });
  return strings;
}

async function readFormats(archive: Archive, part = ""): Promise<Format[]> {
  const codes = new Map<string, string>();
  const formats: Format[] = [];
  let inCellStyles = false;
  await readWhole(archive, part, {
    open(tag, attribute) {
      const id = attribute("numFmtId");
      if (tag === "numFmt") codes.set(id, attribute("formatCode"));
      if (tag === "xf" && inCellStyles) formats.push(formatOf(Number(id), codes.get(id) ?? ""));
      if (Math.max(codes.size, formats.length) > MAX_STYLES)
        throw tooManyInWorkbook("cell styles", MAX_STYLES);
      inCellStyles ||= tag === "cellXfs";
    },
    close: (tag) => (inCellStyles &&= tag !== "cellXfs"),
  });
  return formats;
}

/** The sheets that are not hidden. */
export async function sheetsOf(archive: Archive): Promise<Grid[]> {
  const main = (await linksOf(archive, "")).get("officeDocument") ?? "xl/workbook.xml";
  const links = await linksOf(archive, main);
  const book: Book = {
    strings: await readStrings(archive, links.get("sharedStrings")),
    formats: await readFormats(archive, links.get("styles")),
    epoch: Date.UTC(1899, 11, 30),
  };
  // By part, so that one which is listed many times is read once.
  const sheets = new Map<string, Grid>();
  await readWhole(archive, main, {
    open(tag, attribute) {
      if (tag === "workbookPr" && /^(1|true)$/.test(attribute("date1904"))) book.epoch = Date.UTC(1904, 0, 1);
      const part = tag === "sheet" && !/hidden/i.test(attribute("state")) && links.get(attribute("id"));
      if (!part) return;
      sheets.set(part.toLowerCase(), {
        readAs: attribute("name").slice(0, SHEET_NAME_LENGTH),
        delimiter: "",
        rows: (onRead) => sheetRows(archive, part, book, onRead),
      });
      if (sheets.size > MAX_SHEETS) throw tooManyInWorkbook("sheets", MAX_SHEETS);
    },
  });
  if (sheets.size === 0) throw damaged();
  return [...sheets.values()];
}
