// The program that import-upload.ts starts.
import { setFlagsFromString } from "node:v8";
import { answerParent } from "@/lib/platform/answer-parent";
import { importGifts } from "./import-gifts";
import type { UploadedImport } from "./import-upload";

// As for a command: garbage is collected early, and Prisma's WebAssembly is not worth optimizing for one run.
setFlagsFromString("--heap-growing-percent=50 --no-wasm-dynamic-tiering --no-wasm-tier-up");

answerParent(({ actor, timeZone, file, options }: UploadedImport, onProgress) =>
  importGifts(actor, timeZone, file, { ...options, onProgress }),
);
