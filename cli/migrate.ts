import type { Prepared } from "@/lib/backup/prepare-database";
import { prepareForCommand, showProgress, withInstallation } from "./installation";
import { print, type JsonOption } from "./output";

function describe({ applied, backup }: Prepared): string {
  if (applied.length === 0) return "The database is up to date.";
  return `Applied ${applied.join(", ")}.${backup ? ` The backup from before that is ${backup}.` : ""}`;
}

export async function migrateCommand(options: JsonOption & { withoutBackup?: boolean }): Promise<void> {
  const progress = options.json ? showProgress : console.log;
  const prepared = await withInstallation(() => prepareForCommand(options.withoutBackup, progress), false);
  print(options, prepared, describe(prepared));
}
