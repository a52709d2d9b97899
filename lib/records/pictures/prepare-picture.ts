// An upload is decoded and written afresh, so that nothing of it is kept but its pixels.
import { Refusal } from "@/lib/platform/refusal";
import { runInChild } from "@/lib/platform/run-in-child";

/** The size of a link's preview card, so that one file serves the page and the card. */
const PICTURE_SIZE = { width: 1200, height: 630 };
export const LOGO_HEIGHT = 48;
const WIDEST_LOGO = 192;
/** A logo is kept at this many times its shown size, for dense screens. */
const DENSITY = 3;

const DECODER = {
  program: "picture-child",
  atOnce: 1,
  memoryMb: 400,
  minutes: 1,
  advice: "Save it at a smaller size, and upload that.",
};

export interface Drawing {
  what: "picture" | "logo";
  file: Buffer;
  size: { width: number; height: number };
}

export interface Drawn {
  bytes: Buffer;
  width: number;
}

/** By the file's own first bytes, whatever it is named, so that no other decoder ever sees it. */
function isKnownFormat(file: Buffer): boolean {
  return /^(\x89PNG\r\n|\xff\xd8\xff|RIFF.{4}WEBP)/s.test(file.toString("latin1", 0, 12));
}

async function redraw(drawing: Drawing): Promise<Drawn> {
  if (!isKnownFormat(drawing.file))
    throw new Refusal(400, `The ${drawing.what} must be a PNG, JPEG or WebP image.`);
  return runInChild(DECODER, drawing);
}

/** A JPEG, cut around its middle. */
export async function preparePicture(file: Buffer): Promise<Buffer> {
  return (await redraw({ what: "picture", file, size: PICTURE_SIZE })).bytes;
}

/** A PNG, which keeps transparency and shows in every mail program, and its width at `LOGO_HEIGHT`. */
export async function prepareLogo(file: Buffer): Promise<Drawn> {
  const size = { width: WIDEST_LOGO * DENSITY, height: LOGO_HEIGHT * DENSITY };
  const { bytes, width } = await redraw({ what: "logo", file, size });
  return { bytes, width: Math.ceil(width / DENSITY) };
}
