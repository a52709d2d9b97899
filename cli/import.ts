import { fromPath } from "@/lib/imports/file/import-file";
import { MB } from "@/lib/imports/file/limits";
import { importGifts, type ImportOptions } from "@/lib/imports/import-gifts";
import { COLUMN_NAMES } from "@/lib/imports/layout/fields";
import { listImports } from "@/lib/imports/list-imports";
import { TREATMENTS } from "@/lib/imports/questions";
import {
  describeDonors,
  describeFund,
  describeRows,
  type ImportResult,
  type Summary,
} from "@/lib/imports/result";
import { describeUndone, undoImport } from "@/lib/imports/undo-import";
import { formatMoment } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { plural } from "@/lib/input/text";
import { refuseOnStandby } from "@/lib/platform/standby";
import { withOrg } from "./installation";
import { print, type JsonOption } from "./output";

type Options = JsonOption &
  Pick<ImportOptions, "dateOrder" | "encoding" | "sheet"> & {
    dryRun?: boolean;
    treat?: string[];
    column?: string[];
  };

/** Reads each "left=right", where the side named by `known` must be one of `allowed`. */
function pairs(flag: string, typed: string[] = [], known: 1 | 2, allowed: string[]): Record<string, never> {
  const pattern = known === 1 ? /^(.*?)=(.*)$/s : /^(.*)=(.*)$/s;
  return Object.fromEntries(
    typed.map((text) => {
      const sides = pattern.exec(text)?.map((side) => side.trim()) ?? [];
      if (!allowed.includes(sides[known] ?? ""))
        throw new Error(
          `${flag} needs one of these ${known === 1 ? "before" : "after"} its "=": ${allowed.join(", ")}.`,
        );
      return sides.slice(1);
    }),
  );
}

/** In place at a terminal. A log gets a line for each tenth of a large file. */
function progressFor(size: number): (share: number) => void {
  const step = process.stderr.isTTY ? 1 : 10;
  let shown = 0;
  return (share) => {
    const percent = step * Math.floor((100 * share) / step);
    if (size < MB || percent <= shown) return;
    shown = percent;
    process.stderr.write(`${percent}%${process.stderr.isTTY && percent < 100 ? "\r" : "\n"}`);
  };
}

function table(
  title: string,
  rows: [label: string, count: string, cents: string, more?: string][],
): string[] {
  const width = (place: number): number => Math.max(...rows.map((row) => row[place]?.length ?? 0));
  const [first, second, third] = [width(0), width(1), width(2)];
  const lines = rows.map(([label, count, cents, more = ""]) =>
    `  ${label.padEnd(first)}  ${count.padStart(second)}  ${cents.padStart(third)}  ${more}`.trimEnd(),
  );
  return rows.length > 0 ? ["", title, ...lines] : [];
}

function describe(
  { system, preview, imported, totalCents, skipped, importId }: ImportResult,
  summary: Summary,
  dryRun: boolean,
): string {
  const columns = Object.entries(preview.columns).map(
    ([name, place]) => `${name} from "${preview.headings[place]}"`,
  );
  return [
    system
      ? `Recognized as an export from ${system}.`
      : "Not from a system that Almoner knows, so check the columns.",
    `Read as ${preview.readAs}: ${columns.join(", ")}.`,
    ...table(
      "By year",
      summary.years.map(({ year, gifts, cents }) => [
        String(year),
        plural(gifts, "gift"),
        formatMoney(cents),
      ]),
    ),
    ...table(
      "By fund",
      summary.funds.map((fund) => [describeFund(fund), plural(fund.gifts, "gift"), formatMoney(fund.cents)]),
    ),
    ...table(
      "Skipped",
      summary.skipped.map((each) => [
        each.reason,
        plural(each.count, "row"),
        each.cents ? formatMoney(each.cents) : "",
        `at ${describeRows(each)}`,
      ]),
    ),
    "",
    `${describeDonors(summary.donors)}.`,
    ...summary.notes,
    `${dryRun ? "Would import" : "Imported"} ${plural(imported, "gift")}, ${formatMoney(totalCents)} in all, and ${dryRun ? "skip" : "skipped"} ${skipped}.`,
    ...(importId ? [`Its id, for undo-import, is ${importId}.`] : []),
  ].join("\n");
}

export async function importCommand(slug: string, path: string, options: Options): Promise<void> {
  const { dryRun = false, dateOrder, encoding, sheet } = options;
  const treat = pairs("--treat", options.treat, 2, Object.keys(TREATMENTS));
  const headings = pairs("--column", options.column, 1, COLUMN_NAMES);
  const file = await fromPath(path);
  const result = await withOrg(slug, async (org, actor) => {
    await refuseOnStandby();
    return importGifts(actor, org.timeZone, file, {
      dryRun,
      dateOrder,
      encoding,
      sheet,
      treat,
      headings,
      onProgress: progressFor(file.size),
    });
  });
  const errors = result.errors.map(({ row, message }) => (row ? `Row ${row}: ${message}` : message));
  const { preview: _, ...shown } = result;
  print(options, shown, result.summary ? describe(result, result.summary, dryRun) : errors.join("\n"));
  if (errors.length > 0)
    throw new Error(`Nothing was imported: ${plural(errors.length, "error")}. ${errors[0]}`);
}

export async function listImportsCommand(slug: string, options: JsonOption): Promise<void> {
  await withOrg(slug, async ({ id: orgId, timeZone }) => {
    const { items } = await listImports(orgId, { limit: 1000 });
    const lines = items.map(({ id, createdAt, fileName, gifts, totalCents, undoneAt }) =>
      [
        id,
        formatMoment(createdAt, timeZone),
        fileName,
        plural(gifts, "gift"),
        formatMoney(totalCents),
        undoneAt && "undone",
      ]
        .filter(Boolean)
        .join("  "),
    );
    print(
      options,
      items.map(({ orgId: _, hasOldKeys, ...shown }) => shown),
      lines.join("\n") || "Nothing has been imported.",
    );
  });
}

export async function undoImportCommand(slug: string, id: string, options: JsonOption): Promise<void> {
  const undone = await withOrg(slug, (_, actor) => refuseOnStandby().then(() => undoImport(actor, id)));
  print(options, undone, `Removed ${describeUndone(undone)}.`);
}
