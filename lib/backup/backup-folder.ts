// The backups that Almoner makes by itself, in BACKUP_DIR.
import { mkdir, rm } from "node:fs/promises";
import path from "node:path";
import { isOnDataDisk, leavingRoom } from "@/lib/hosting/disk";
import { listLockedHolders } from "@/lib/hosting/stored-secrets";
import { utcDay } from "@/lib/input/days";
import { db, query, sql, type Backup } from "@/lib/platform/db";
import { env } from "@/lib/platform/env";
import { randomCode } from "@/lib/platform/secrets";
import { proveInChild } from "./prove-in-child";
import type { Trial } from "./trial-restore";
import { removeDrafts, writeBackup } from "./write-backup";

const UPGRADES_KEPT = 3;

/** Names sort by time. The code keeps apart installations that share a folder. */
export function nightlyFile(): string {
  const time = new Date().toISOString().slice(0, 19).replaceAll(":", "");
  return path.join(env().BACKUP_DIR, `almoner-${time}Z-${randomCode(4)}.backup`);
}

/** The same for each of a day's tries at one upgrade of one database, so that a host's restarts don't fill the disk. */
export async function upgradeFile(): Promise<string> {
  const [latest] = await query<{ code: string }>(
    sql`SELECT left(id, 8) AS code FROM _prisma_migrations ORDER BY migration_name DESC LIMIT 1`,
  );
  return path.join(env().BACKUP_DIR, `almoner-${utcDay(new Date())}-before-upgrade-${latest?.code}.backup`);
}

export interface Written {
  trial: Trial;
  /** For its record. */
  facts: Pick<Backup, "bytes" | "checkedAt" | "failure" | "onDataDisk" | "hasKeys">;
}

/** Fails when the file could not be written. */
export async function writeAndProve(file: string, stop?: AbortSignal): Promise<Written> {
  const folder = path.dirname(file);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const bytes = await leavingRoom(folder, (full) =>
    writeBackup(file, AbortSignal.any(stop ? [full, stop] : [full])),
  );
  // Keys that don't open the secrets are a problem of their own, and no reason to go without a backup of the gifts.
  const areSecretsLocked = (await listLockedHolders()).length > 0;
  const trial = await proveInChild(file, areSecretsLocked, stop);
  return {
    trial,
    facts: {
      bytes: BigInt(bytes),
      checkedAt: trial.ok ? new Date() : null,
      failure: trial.ok ? null : trial.problem,
      onDataDisk: await isOnDataDisk(folder),
      hasKeys: Boolean(env().BACKUP_PASSPHRASE) && !areSecretsLocked,
    },
  };
}

export async function removeBackupFile(file: string): Promise<void> {
  await removeDrafts(file);
  await rm(file, { force: true });
}

/** `backups` has the latest first. One that was not proved never takes the place of one that was. */
export function backupsToKeep(backups: Backup[], count: number): Backup[] {
  const nightly = backups.filter(({ reason }) => reason === "nightly");
  const proved = nightly.filter(({ checkedAt }) => checkedAt);
  const unprovedSince = nightly.filter(({ id, bytes }) => bytes !== null && id > (proved[0]?.id ?? 0));
  const isLastOfItsDay = ({ id, startedAt }: Backup): boolean =>
    !unprovedSince.some((other) => other.id > id && utcDay(other.startedAt) === utcDay(startedAt));
  // Otherwise an afternoon of backups made by hand would push out every earlier day.
  const standsForItsDay = ({ id, startedAt }: Backup): boolean =>
    id === proved[0]?.id ||
    !proved.some((other) => other.id < id && utcDay(other.startedAt) === utcDay(startedAt));
  const kept = new Set([
    // Its record says how the latest try went.
    ...backups.slice(0, 1),
    ...proved.filter(standsForItsDay).slice(0, count),
    ...unprovedSince.filter(isLastOfItsDay).slice(0, count),
    ...backups.filter(({ reason }) => reason === "upgrade").slice(0, UPGRADES_KEPT),
  ]);
  return backups.filter((backup) => kept.has(backup));
}

/** It goes by this database's records, so it never removes a file that a person or another installation put there. */
export async function removeOldBackups(): Promise<void> {
  const backups = await db().backup.findMany({ orderBy: { id: "desc" } });
  const kept = backupsToKeep(backups, env().BACKUP_KEEP);
  for (const { id, file } of backups.filter((backup) => !kept.includes(backup))) {
    await removeBackupFile(file);
    await db().backup.deleteMany({ where: { id } });
  }
}
