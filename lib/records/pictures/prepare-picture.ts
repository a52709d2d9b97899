// An upload is decoded and written afresh, so that nothing of it is kept but its pixels.
import type { Sharp } from "sharp";
import { Refusal } from "@/lib/platform/refusal";

/** The size of a link's preview card, so that one file serves the page and the card. */
const PICTURE_SIZE = { width: 1200, height: 630 };
export const LOGO_HEIGHT = 48;
const WIDEST_LOGO = 192;
/** A logo is kept at this many times its shown size, for dense screens. */
const DENSITY = 3;
const MAX_MEGAPIXELS = 50;

/** By the file's own first bytes, whatever it is named, so that no other decoder ever sees it. */
function isKnownFormat(file: Buffer): boolean {
  return /^(\x89PNG\r\n|\xff\xd8\xff|RIFF.{4}WEBP)/s.test(file.toString("latin1", 0, 12));
}

async function redraw<T>(what: string, file: Buffer, draw: (image: Sharp) => Promise<T>): Promise<T> {
  if (!isKnownFormat(file)) throw new Refusal(400, `The ${what} must be a PNG, JPEG or WebP image.`);
  // Loaded on first use: most processes never see a picture.
  const { default: sharp } = await import("sharp");
  const damaged = (): never => {
    throw new Refusal(400, `The ${what} is damaged or cut short. Save it again, and upload that.`);
  };
  const { width, height } = await sharp(file, { limitInputPixels: false }).metadata().catch(damaged);
  if (width * height > MAX_MEGAPIXELS * 1e6)
    throw new Refusal(400, `The ${what} is too large: at most ${MAX_MEGAPIXELS} megapixels.`);
  return draw(sharp(file, { autoOrient: true, failOn: "error" })).catch(damaged);
}

/** A JPEG, cut around its middle. */
export function preparePicture(file: Buffer): Promise<Buffer> {
  return redraw("picture", file, (image) =>
    image
      .resize(PICTURE_SIZE)
      .flatten({ background: "#fff" })
      .jpeg({ quality: 80, mozjpeg: true })
      .toBuffer(),
  );
}

/** A PNG, which keeps transparency and shows in every mail program, and its width at `LOGO_HEIGHT`. */
export function prepareLogo(file: Buffer): Promise<{ bytes: Buffer; width: number }> {
  return redraw("logo", file, async (image) => {
    const { data, info } = await image
      .resize(WIDEST_LOGO * DENSITY, LOGO_HEIGHT * DENSITY, { fit: "inside" })
      .png()
      .toBuffer({ resolveWithObject: true });
    return { bytes: data, width: Math.ceil(info.width / DENSITY) };
  });
}
