import { inLine } from "@/lib/platform/in-line";
import { runInChild } from "@/lib/platform/run-in-child";
import type { Actor } from "@/lib/records/history/audit";
import type { ImportFile } from "./file/import-file";
import type { ImportOptions } from "./import-gifts";
import type { ImportResult } from "./result";

export interface UploadedImport {
  actor: Actor;
  timeZone: string;
  file: ImportFile;
  options: Omit<ImportOptions, "onProgress">;
}

const READER = {
  program: "import-child",
  atOnce: 2,
  memoryMb: 512,
  advice: "Export one year at a time, or use the import command.",
};
const PREVIEW_MINUTES = 10;
const IMPORT_MINUTES = 60;

/** `importGifts` for the web process. A preview ends when nobody waits for it any more, and an import goes on. */
export function importUpload(
  upload: UploadedImport,
  onProgress: (share: number) => void,
  readerLeft: AbortSignal,
): Promise<ImportResult> {
  const { dryRun } = upload.options;
  const task = { ...READER, minutes: dryRun ? PREVIEW_MINUTES : IMPORT_MINUTES };
  // One at a time for each organization, so that none takes every place.
  return inLine(`import ${upload.actor.orgId}`, () =>
    runInChild(task, upload, { onProgress, signal: dryRun ? readerLeft : undefined }),
  );
}
