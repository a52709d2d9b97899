// Splits a backup's lines into their rows as the bytes arrive. A line can be far too long to hold in memory: backups
// of formats 1 and 2 have a thousand rows on each, even of pictures.

/** An `opening` is a line up to the bracket that begins its rows. A `line` is a whole one that has no rows. */
export interface Piece {
  kind: "line" | "opening" | "row";
  text: string;
}

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

/** How deep in brackets and braces each part of a line lies. */
const LINE_DEPTH = 1;
const LIST_DEPTH = 2;
const ROW_DEPTH = 3;

/** Far above the largest row, which is a picture. It keeps a damaged file from filling the memory. */
const MAX_PIECE_BYTES = 128 * 2 ** 20;

/** Gives a function to call with each chunk in turn. It returns the pieces that the chunk completes. */
export function createSplitter(): (chunk: Buffer) => Piece[] {
  let depth = 0;
  let isInString = false;
  let isEscaped = false;
  /** The earlier chunks' parts of the piece that is being read. Null between pieces. */
  let parts: Buffer[] | null = null;
  let size = 0;

  return (chunk) => {
    const pieces: Piece[] = [];
    let start = 0;
    const begin = (at: number): void => {
      parts = [];
      size = 0;
      start = at;
    };
    const finish = (kind: Piece["kind"], at: number): void => {
      if (!parts) return;
      pieces.push({ kind, text: Buffer.concat([...parts, chunk.subarray(start, at + 1)]).toString() });
      parts = null;
    };

    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (isEscaped) isEscaped = false;
      else if (byte === QUOTE) isInString = !isInString;
      else if (isInString) isEscaped = byte === BACKSLASH;
      else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) {
        depth += 1;
        if (depth === LINE_DEPTH || depth === ROW_DEPTH) begin(at);
        if (depth === LIST_DEPTH) finish("opening", at);
      } else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) {
        if (depth === LINE_DEPTH) finish("line", at);
        if (depth === ROW_DEPTH) finish("row", at);
        depth -= 1;
      }
    }
    if (parts) {
      parts.push(chunk.subarray(start));
      size += chunk.length - start;
      if (size > MAX_PIECE_BYTES) throw new Error("A row has no end.");
    }
    return pieces;
  };
}
