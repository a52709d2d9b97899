import { restoreBackup } from "@/lib/backup/restore-backup";
import { writeBackup } from "@/lib/backup/write-backup";
import { env } from "@/lib/platform/env";
import { withInstallation } from "./installation";

export async function backup(file: string): Promise<void> {
  // Not migrated first: a backup taken before an upgrade must be of the database as it was.
  await withInstallation(() => writeBackup(file), false);
  const needs = env().BACKUP_PASSPHRASE
    ? "the same BACKUP_PASSPHRASE"
    : "this installation's ENCRYPTION_KEYS, which are not in it";
  console.log(`Wrote ${file}. Restoring it needs ${needs}.`);
}

export async function restore(file: string): Promise<void> {
  await withInstallation(() => restoreBackup(file), false);
  console.log("Restored. Run `almoner reconcile` to pick up what has happened at the gateway since.");
}
