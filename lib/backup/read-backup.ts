import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { BATCH_BYTES, END_MARK, headerSchema, type Header } from "./format";
import { createSplitter, type Piece } from "./split-lines";

/** `json` is an array. A batch without a table is of jobs. */
export interface Batch {
  table?: string;
  json: string;
}

const TABLE_OPENING = /^\{"table":"(.+)","rows":\[$/;
const JOBS_OPENING = '{"jobs":[';

function damaged(file: string): Error {
  return new Error(`${file} is damaged, or is not an Almoner backup.`);
}

async function* readPieces(file: string): AsyncGenerator<Piece> {
  const split = createSplitter();
  const chunks: AsyncIterable<Buffer> = pipeline(
    createReadStream(file),
    createGunzip({ chunkSize: 64 * 1024 }),
    () => undefined,
  );
  try {
    for await (const chunk of chunks) yield* split(chunk);
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall ? error : damaged(file);
  }
}

function parseHeader(text: string): Header | undefined {
  try {
    return headerSchema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

export async function readHeader(file: string): Promise<Header> {
  for await (const piece of readPieces(file)) {
    const header = piece.kind === "line" && parseHeader(piece.text);
    if (header) return header;
    break;
  }
  throw damaged(file);
}

/** The rows in batches of a bounded size, however long the file's own lines are. They pass on as text, unparsed. */
export async function* readBatches(file: string): AsyncGenerator<Batch> {
  let table: string | undefined;
  let rows: string[] = [];
  let size = 0;
  let hasEnded = false;
  function* takeBatch(): Generator<Batch> {
    if (rows.length > 0) yield { table, json: `[${rows.join(",")}]` };
    rows = [];
    size = 0;
  }

  for await (const { kind, text } of readPieces(file)) {
    if (hasEnded) throw damaged(file);
    if (kind === "row") {
      rows.push(text);
      size += text.length;
      if (size >= BATCH_BYTES) yield* takeBatch();
      continue;
    }
    yield* takeBatch();
    if (kind === "line") {
      hasEnded = text === END_MARK;
      continue;
    }
    table = TABLE_OPENING.exec(text)?.[1];
    if (!table && text !== JOBS_OPENING) throw damaged(file);
  }
  if (!hasEnded) throw new Error(`${file} is cut short.`);
}
