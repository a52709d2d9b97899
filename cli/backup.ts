import path from "node:path";
import { backUpNow } from "@/lib/backup/nightly";
import { NO_DATA, writeBackup } from "@/lib/backup/write-backup";
import { isOnDataDisk } from "@/lib/hosting/disk";
import { listLockedHolders, nameHolders } from "@/lib/hosting/stored-secrets";
import { env } from "@/lib/platform/env";
import { installationState } from "@/lib/platform/standby";
import { finishEvenIfInterrupted, requireInstallation, withInstallation } from "./installation";
import { print, type JsonOption } from "./output";

interface Made {
  file: string;
  bytes: number;
  proved: boolean;
  /** Whether it is on the same disk as the data. Null when that can't be told. */
  onDataDisk: boolean | null;
}

async function toFile(file: string, stop: AbortSignal): Promise<Made> {
  const bytes = await writeBackup(file, stop);
  return { file, bytes, proved: false, onDataDisk: await isOnDataDisk(path.dirname(path.resolve(file))) };
}

async function toBackupFolder(stop: AbortSignal): Promise<Made> {
  if ((await installationState()) === "empty") throw new Error(NO_DATA);
  const made = await backUpNow(stop);
  if (!made?.checkedAt) throw new Error(`The backup failed. ${made?.failure ?? "It was stopped."}`);
  return { file: made.file, bytes: Number(made.bytes), proved: true, onDataDisk: made.onDataDisk };
}

async function failIfSecretsAreLocked(file: string): Promise<void> {
  const locked = await listLockedHolders();
  if (locked.length > 0)
    throw new Error(
      `${file} holds every gift, but ENCRYPTION_KEYS does not open ${nameHolders(locked)}. ` +
        "Until the right keys are found, it restores only with --without-secrets.",
    );
}

function describe({ file, proved, onDataDisk }: Made): string {
  const needs = env().BACKUP_PASSPHRASE
    ? "the same BACKUP_PASSPHRASE"
    : "this installation's ENCRYPTION_KEYS, which are not in it";
  return [
    `Wrote ${file}. Restoring its passwords needs ${needs}.`,
    proved ? "A trial restore proved it." : "`almoner check-backup` proves that it restores.",
    ...(onDataDisk ? ["It is on the same disk as the data, so copy it to another machine."] : []),
  ].join("\n");
}

export async function backup(file: string | undefined, options: JsonOption): Promise<void> {
  requireInstallation();
  // With a file it is not migrated first: a backup taken before an upgrade must be of the database as it was.
  const migrateFirst = file === undefined;
  const made = await withInstallation(async () => {
    const written = await finishEvenIfInterrupted((stop) =>
      file === undefined ? toBackupFolder(stop) : toFile(file, stop),
    );
    await failIfSecretsAreLocked(written.file);
    return written;
  }, migrateFirst);
  print(options, made, describe(made));
}
