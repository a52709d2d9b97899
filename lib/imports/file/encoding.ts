import { isAscii, isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { Refusal } from "@/lib/platform/refusal";
import { Unanswered } from "../questions";
import { chunksOf, startOf, type ImportFile } from "./import-file";
import { couldBeText, isPlainlyWestern } from "./spelling";

const WESTERN = "Windows-1252";
const LEGACY: Record<string, string> = {
  [WESTERN]: "Western Windows",
  MacRoman: "Older Mac",
  CP850: "DOS",
  "Windows-1250": "Central European Windows",
  "ISO-8859-2": "Central European",
  "Windows-1254": "Turkish",
  "Windows-1251": "Cyrillic Windows",
  "KOI8-R": "Cyrillic",
  "Windows-1253": "Greek",
  "Windows-1255": "Hebrew",
  "Windows-1256": "Arabic",
  Shift_JIS: "Japanese",
  GB18030: "Simplified Chinese",
  Big5: "Traditional Chinese",
  CP949: "Korean",
};
const MOST_WORDS = 2000;
/** The words are held once for each encoding, and a language without spaces makes long ones. */
const MOST_WORD_BYTES = 500_000;

function wideEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString("latin1", 0, 400);
  if (/^(\xff\xfe\0\0|\0\0\xfe\xff)/.test(start)) return "UTF-32";
  if (start.startsWith("\xff\xfe") || /^([^\0]\0){4}/.test(start)) return "UTF-16LE";
  return start.startsWith("\xfe\xff") || /^(\0[^\0]){4}/.test(start) ? "UTF-16BE" : undefined;
}

/** For a small file of settings, as people save them. */
export function decodeText(bytes: Buffer): string {
  const encoding = wideEncoding(bytes) ?? (isUtf8(bytes) ? "UTF-8" : WESTERN);
  return iconv.decode(bytes, encoding).replace(/^\uFEFF+|\x1a\s*$/g, "");
}

async function isAllUtf8(file: ImportFile): Promise<boolean> {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  const takes = (chunk?: Buffer): boolean => {
    try {
      decoder.decode(chunk, { stream: Boolean(chunk) });
      return true;
    } catch {
      return false;
    }
  };
  for await (const chunk of chunksOf(file)) if (!takes(chunk)) return false;
  return takes();
}

/** The words that are not ASCII. No encoding here uses these separators within a character. */
async function foreignWords(file: ImportFile): Promise<Buffer[]> {
  const words = new Map<string, Buffer>();
  let size = 0;
  const add = (word: string): void => {
    if (!/[\x80-\xff]/.test(word) || words.has(word)) return;
    const bytes = Buffer.from(word, "latin1");
    words.set(bytes.toString("latin1"), bytes);
    size += bytes.length;
  };
  let rest = "";
  for await (const chunk of chunksOf(file)) {
    if (isAscii(chunk) && !/[\x80-\xff]/.test(rest)) continue;
    const parts = (rest + chunk.toString("latin1")).split(/[\s,;"](?<!\xa0)/);
    rest = (parts.pop() ?? "").slice(-1000);
    parts.forEach(add);
    if (words.size >= MOST_WORDS || size >= MOST_WORD_BYTES) break;
  }
  add(rest);
  return [...words.values()];
}

function ask(problem: string, word: Buffer, encodings: string[]): Unanswered {
  const reading = (encoding: string): string => iconv.decode(word, encoding).replace(/\d/g, "").slice(0, 30);
  return new Unanswered({
    option: "encoding",
    text: `${problem} Which of these reads right?`,
    choices: encodings.map((name) => [name, `${reading(name)} (${LEGACY[name] ?? "Unicode"})`]),
  });
}

/** Takes a legacy encoding only when no other would read the file as different, equally good words. */
export async function detectEncoding(file: ImportFile, given?: string): Promise<string> {
  if (given && !iconv.encodingExists(given))
    throw new Refusal(400, `"${given}" is not an encoding that Almoner knows.`);
  const plain = given || wideEncoding(await startOf(file)) || ((await isAllUtf8(file)) && "UTF-8");
  if (plain) return plain;

  const words = await foreignWords(file);
  const unicode = words.find(
    (word) => isUtf8(word) && /[\u00c0-\u017f\u2010-\u2026\ufeff]/.test(String(word)),
  );
  if (unicode)
    throw ask("This file mixes UTF-8 with another encoding. It is best saved again.", unicode, [
      "UTF-8",
      ...Object.keys(LEGACY),
    ]);
  const read = (encoding: string): string[] => words.map((word) => iconv.decode(word, encoding));
  const odd = words[read(WESTERN).findIndex((word) => !isPlainlyWestern(word))];
  if (!odd) return WESTERN;

  const readings = new Map<string, string>();
  for (const encoding of Object.keys(LEGACY)) {
    const text = read(encoding);
    if (text.every(couldBeText) && !readings.has(text.join())) readings.set(text.join(), encoding);
  }
  const [only, other] = readings.values();
  if (only && !other) return only;
  const differs = (word: Buffer): boolean =>
    iconv.decode(word, only ?? "") !== iconv.decode(word, other ?? "");
  throw ask("This file’s encoding can’t be told from its text.", (other && words.find(differs)) || odd, [
    ...new Set([...readings.values(), ...Object.keys(LEGACY)]),
  ]);
}
