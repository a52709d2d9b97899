import { posix } from "node:path";
import { damaged, type Archive, type XmlHooks } from "./archive";
import { MB, tooLarge, type Grid } from "./import-file";
import { formatOf, sheetRows, unescaped, type Book, type Format } from "./sheet";

/** A workbook keeps each distinct text once, apart from its sheets, so that part is held in memory. */
const MAX_HELD_BYTES = 100 * MB;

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
    },
  });
  return links;
}

async function readStrings(archive: Archive, part = ""): Promise<string[]> {
  const strings: string[] = [];
  let [text, inText, inPhonetics] = ["", false, false];
  await readWhole(archive, part, {
    open: (tag) => ([inText, inPhonetics] = [tag === "t" && !inPhonetics, inPhonetics || tag === "rPh"]),
    text: (piece) => inText && (text += piece),
    close(tag) {
      [inText, inPhonetics] = [false, inPhonetics && tag !== "rPh"];
      if (tag !== "si") return;
      strings.push(unescaped(text));
      text = "";
    },
  });
  return strings;
}

async function readFormats(archive: Archive, part = ""): Promise<Format[]> {
  const [codes, formats]: [Map<string, string>, Format[]] = [new Map(), []];
  let inCellStyles = false;
  await readWhole(archive, part, {
    open(tag, attribute) {
      const id = attribute("numFmtId");
      if (tag === "numFmt") codes.set(id, attribute("formatCode"));
      if (tag === "xf" && inCellStyles) formats.push(formatOf(Number(id), codes.get(id) ?? ""));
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
  const sheets: Grid[] = [];
  await readWhole(archive, main, {
    open(tag, attribute) {
      if (tag === "workbookPr" && /^(1|true)$/.test(attribute("date1904"))) book.epoch = Date.UTC(1904, 0, 1);
      const part = tag === "sheet" && !/hidden/i.test(attribute("state")) && links.get(attribute("id"));
      if (part)
        sheets.push({
          readAs: attribute("name"),
          delimiter: "",
          rows: (onRead) => sheetRows(archive, part, book, onRead),
        });
    },
  });
  if (sheets.length === 0) throw damaged();
  return sheets;
}
