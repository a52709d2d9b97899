import { restoreBackup, type Restored, type RestoreOptions } from "@/lib/backup/restore-backup";
import { takeOver } from "@/lib/backup/standby";
import { nameHolders, remediesFor } from "@/lib/hosting/stored-secrets";
import { listed, plural } from "@/lib/input/text";
import { OPERATOR, requireInstallation, showProgress, withInstallation } from "./installation";
import { print, type JsonOption } from "./output";

const NOW_IN_USE = [
  "This installation now charges recurring gifts. The old one must never run again, or both will charge them.",
  "Run `almoner reconcile` to pick up what has happened at the gateway since the backup.",
];

function describe({ organizations, gifts, standby, forgotten, skippedTables }: Restored): string {
  const lines = [`Restored ${plural(organizations, "organization")} and ${plural(gifts, "gift")}.`];
  if (skippedTables.length > 0)
    lines.push(`Left out, since they are not Almoner's: ${listed(skippedTables)}.`);
  if (forgotten.length > 0)
    lines.push(`It does not have ${nameHolders(forgotten)}. ${remediesFor(forgotten)}`);
  if (standby) lines.push("It is a standby: it charges nobody and sends nothing, until `almoner take-over`.");
  else
    lines.push(
      ...NOW_IN_USE,
      "To try a backup, delete this installation before it runs, and restore with --standby.",
    );
  return lines.join("\n");
}

export async function restore(file: string, options: RestoreOptions & JsonOption): Promise<void> {
  const restored = await withInstallation(
    () => restoreBackup(file, { ...options, progress: showProgress }),
    false,
  );
  print(options, { ...restored, forgotten: restored.forgotten.map(({ name }) => name) }, describe(restored));
}

export async function takeOverCommand(options: JsonOption): Promise<void> {
  requireInstallation();
  await withInstallation(() => takeOver(OPERATOR));
  print(options, { standby: false }, NOW_IN_USE.join("\n"));
}
