import iconv from "iconv-lite";
import { Refusal } from "@/lib/platform/refusal";

function detectEncoding(bytes: Buffer): string {
  const start = bytes.toString("latin1", 0, 400);
  if (/^(PK\x03\x04|\xd0\xcf\x11\xe0)/.test(start))
    throw new Refusal(400, "This is a spreadsheet workbook. Save it as CSV, and import that.");
  if (/^(\xff\xfe\0\0|\0\0\xfe\xff)/.test(start)) return "UTF-32";
  if (start.startsWith("\xff\xfe") || /^([^\0]\0){4}/.test(start)) return "UTF-16LE";
  if (start.startsWith("\xfe\xff") || /^(\0[^\0]){4}/.test(start)) return "UTF-16BE";
  if (bytes.equals(Buffer.from(bytes.toString()))) return "UTF-8";
  // Valid sequences beside stray bytes mean a damaged or mixed file, which either reading would garble.
  if (/[\xc2-\xc5][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}/.test(bytes.toString("latin1"))) {
    throw new Refusal(
      400,
      "This file is neither plain UTF-8 nor Windows-1252. Save it again as UTF-8, or name its encoding.",
    );
  }
  return "Windows-1252";
}

/** Reads a text file as people save them, with or without a byte-order mark. */
export function decodeText(bytes: Buffer, givenEncoding?: string): { text: string; encoding: string } {
  if (givenEncoding && !iconv.encodingExists(givenEncoding))
    throw new Refusal(400, `"${givenEncoding}" is not an encoding that Almoner knows.`);
  const encoding = givenEncoding || detectEncoding(bytes);
  return { encoding, text: iconv.decode(bytes, encoding).replace(/^\uFEFF+|\x1a\s*$/g, "") };
}
