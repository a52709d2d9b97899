import { readFile } from "node:fs/promises";
import { importGifts, type ImportOptions } from "@/lib/books/imports/import-gifts";
import { formatMoney } from "@/lib/input/money";
import { plural } from "@/lib/input/text";
import { withOrg } from "./installation";
import { print, type JsonOption } from "./output";

export async function importCommand(
  slug: string,
  file: string,
  options: JsonOption & Partial<ImportOptions>,
): Promise<void> {
  const bytes = await readFile(file);
  const onProgress = (done: number, total: number): unknown =>
    process.stderr.isTTY && process.stderr.write(`${done} of ${total}${done === total ? "\n" : "\r"}`);
  const { preview, ...result } = await withOrg(slug, (org, actor) =>
    importGifts(actor, org.timeZone, bytes, { dryRun: false, ...options, onProgress }),
  );

  const errors = result.errors.map(({ row, message }) => (row ? `Row ${row}: ${message}` : message));
  const columns = Object.entries(preview.columns).map(
    ([name, place]) => `${name} from "${preview.headings[place]}"`,
  );
  const summary = `${options.dryRun ? "Would import" : "Imported"} ${plural(result.imported, "gift")}, ${formatMoney(result.totalCents)} in all, and ${options.dryRun ? "skip" : "skipped"} ${result.skipped}.`;
  print(
    options,
    result,
    errors.join("\n") || `Read as ${preview.encoding}: ${columns.join(", ")}.\n${summary}`,
  );
  if (errors.length > 0)
    throw new Error(`Nothing was imported: ${plural(errors.length, "error")}. ${errors[0]}`);
}
