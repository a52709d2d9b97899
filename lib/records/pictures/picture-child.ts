// The program that prepare-picture.ts starts. An interlaced image of 2 MB can take 500 MB to decode.
import sharp from "sharp";
import { answerParent } from "@/lib/platform/answer-parent";
import { Refusal } from "@/lib/platform/refusal";
import type { Drawing, Drawn } from "./prepare-picture";

const MAX_MEGAPIXELS = 50;
const MAX_SIDE = 30_000;

async function draw({ what, file, size }: Drawing): Promise<Drawn> {
  const damaged = (): never => {
    throw new Refusal(400, `The ${what} is damaged or cut short. Save it again, and upload that.`);
  };
  const { width, height } = await sharp(file, { limitInputPixels: false }).metadata().catch(damaged);
  if (width * height > MAX_MEGAPIXELS * 1e6)
    throw new Refusal(400, `The ${what} is too large: at most ${MAX_MEGAPIXELS} megapixels.`);
  if (Math.max(width, height) > MAX_SIDE)
    throw new Refusal(
      400,
      `The ${what} is too large: at most ${MAX_SIDE.toLocaleString("en-US")} pixels on a side.`,
    );

  const image = sharp(file, { autoOrient: true, failOn: "error" });
  const redrawn =
    what === "logo"
      ? image.resize({ ...size, fit: "inside" }).png()
      : image.resize(size).flatten({ background: "#fff" }).jpeg({ quality: 80, mozjpeg: true });
  const { data, info } = await redrawn.toBuffer({ resolveWithObject: true }).catch(damaged);
  return { bytes: data, width: info.width };
}

answerParent(draw);
