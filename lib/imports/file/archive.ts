// A workbook is a zip of XML parts. They are read as streams, since libraries for workbooks hold a whole sheet at once.
import { Parser } from "saxen";
import yauzl from "yauzl";
import { Refusal } from "@/lib/platform/refusal";
import type { ImportFile } from "./import-file";
import { MAX_BYTES, MB, tooLarge, tooLong } from "./limits";

export const MAX_PARTS = 5000;
/** The parser remembers every open tag. A real workbook nests about ten. */
const MAX_DEPTH = 100;

export interface XmlHooks {
  open?(tag: string, attribute: (name: string) => string): void;
  text?(text: string): void;
  close?(tag: string): void;
}

export interface Archive {
  /** Zero for a part that is not there. */
  sizeOf(part: string): number;
  /** Yields the share that has been read, after each piece. */
  parse(part: string, hooks: XmlHooks): AsyncGenerator<number>;
  close(): void;
}

export const damaged = (): Refusal =>
  new Refusal(400, "This workbook is damaged, or is not an .xlsx file. Save it again as .xlsx or CSV.");

function refuse(error: unknown): never {
  throw error instanceof Refusal ? error : damaged();
}

const unprefixed = (name: string): string => name.slice(name.indexOf(":") + 1);

async function* parseXml(
  stream: AsyncIterable<Buffer>,
  size: number,
  hooks: XmlHooks,
): AsyncGenerator<number> {
  let read = 0;
  let lastTagAt = 0;
  let depth = 0;
  const parser = new Parser()
    .on("openTag", (tag, attributes, decode) => {
      lastTagAt = read;
      depth += 1;
      if (depth > MAX_DEPTH) throw damaged();
      hooks.open?.(unprefixed(tag), (name) => {
        const all = attributes();
        return decode(
          all[name] ??
            (name === "id" ? Object.entries(all).find(([key]) => key.endsWith(":id"))?.[1] : "") ??
            "",
        );
      });
    })
    .on("text", (text, decode) => hooks.text?.(decode(text)))
    .on("cdata", (text) => hooks.text?.(text))
    .on("closeTag", (tag) => {
      depth -= 1;
      hooks.close?.(unprefixed(tag));
    });
  const decoder = new TextDecoder();
  for await (const chunk of stream) {
    // The parser holds a text back until its end, so its length can't be checked before then.
    if (read - lastTagAt > MB) throw tooLong("A cell of this workbook");
    parser.write(decoder.decode(chunk, { stream: true }));
    yield (read += chunk.length) / size;
  }
  parser.end();
}

async function listParts(zip: yauzl.ZipFile): Promise<Map<string, yauzl.Entry>> {
  const parts = new Map<string, yauzl.Entry>();
  let unpacked = 0;
  if (zip.entryCount > MAX_PARTS) throw damaged();
  for await (const entry of zip.eachEntry()) {
    // The library stops any part that turns out larger than it says here.
    if ((unpacked += entry.uncompressedSize) > MAX_BYTES) throw tooLarge("Unpacked, the workbook", MAX_BYTES);
    parts.set(entry.fileName.toLowerCase(), entry);
  }
  return parts;
}

export async function openArchive({ source }: ImportFile): Promise<Archive> {
  const options = { autoClose: false };
  const opening =
    typeof source === "string"
      ? yauzl.openPromise(source, options)
      : yauzl.fromBufferPromise(source, options);
  const zip = await opening.catch(refuse);
  const parts = await listParts(zip).catch((error: unknown) => {
    zip.close();
    return refuse(error);
  });
  return {
    sizeOf: (part) => parts.get(part.toLowerCase())?.uncompressedSize ?? 0,
    async *parse(part, hooks) {
      const entry = parts.get(part.toLowerCase());
      try {
        if (entry) yield* parseXml(await zip.openReadStreamPromise(entry), entry.uncompressedSize, hooks);
      } catch (error) {
        refuse(error);
      }
    },
    close: () => zip.close(),
  };
}
