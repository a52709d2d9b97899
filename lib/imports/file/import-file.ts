import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { basename } from "node:path";
import { MAX_BYTES, tooLarge } from "./limits";

const CHUNK_BYTES = 65_536;

export interface ImportFile {
  name: string;
  size: number;
  /** A path, or an upload, which may hold card numbers and so is never written to disk. */
  source: string | Buffer;
}

export interface Row {
  /** As a spreadsheet numbers it. */
  number: number;
  cells: string[];
}

/** A text file or one sheet. It can be read more than once. */
export interface Grid {
  /** Its encoding, or its name in the workbook. */
  readAs: string;
  /** Blank for a sheet. */
  delimiter: string;
  /** Leaves out empty rows. `onRead` is told what share has been read. */
  rows(onRead?: (share: number) => void): AsyncGenerator<Row>;
}

export const fromBytes = (name: string, source: Buffer): ImportFile => ({
  name,
  size: source.length,
  source,
});

export async function fromPath(path: string): Promise<ImportFile> {
  const found = await stat(path);
  if (found.size > MAX_BYTES) throw tooLarge("The file", MAX_BYTES);
  if (found.isFile()) return { name: basename(path), size: found.size, source: path };
  // A pipe can be read only once.
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > MAX_BYTES) throw tooLarge("The file", MAX_BYTES);
    chunks.push(chunk);
  }
  return fromBytes(basename(path), Buffer.concat(chunks));
}

export async function* chunksOf({ source }: ImportFile): AsyncGenerator<Buffer> {
  if (typeof source === "string") yield* createReadStream(source, { highWaterMark: CHUNK_BYTES });
  else for (let at = 0; at < source.length; at += CHUNK_BYTES) yield source.subarray(at, at + CHUNK_BYTES);
}

export async function startOf(file: ImportFile): Promise<Buffer> {
  for await (const chunk of chunksOf(file)) return chunk;
  return Buffer.alloc(0);
}
