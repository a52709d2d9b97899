import { existsSync } from "node:fs";
import { latestProvedBackup } from "@/lib/hosting/backup-record";
import { dayIn, type Day } from "@/lib/input/days";
import { db, type Backup } from "@/lib/platform/db";
import { errorText } from "@/lib/platform/error-text";
import { BUSY, withLease } from "@/lib/platform/lease";
import { log } from "@/lib/platform/log";
import { nightlyFile, removeBackupFile, removeOldBackups, writeAndProve } from "./backup-folder";

const HOUR_MS = 3_600_000;
const BACKUP_HOUR = 3;
/** The first one waits for whoever is setting up, or for the work that follows a restore. */
const SETTLING_MS = 60_000;
const LEASE = "backup";

/** The day whose backup is the latest that should exist at `instant`. */
function nightOf(timeZone: string, instant: Date): Day {
  return dayIn(timeZone, new Date(instant.getTime() - BACKUP_HOUR * HOUR_MS));
}

/** Times are compared in both directions, so that one written by a wrong clock holds nothing up. */
function isWithin(ms: number, instant: Date): boolean {
  return Math.abs(Date.now() - instant.getTime()) < ms;
}

async function isDue(shouldLookForFile: boolean): Promise<boolean> {
  const { createdAt } = await db().installation.findFirstOrThrow();
  if (isWithin(SETTLING_MS, createdAt)) return false;
  const latest = await db().backup.findFirst({ orderBy: { id: "desc" } });
  if (latest && !latest.checkedAt) return !isWithin(HOUR_MS, latest.startedAt);
  const proved = await latestProvedBackup();
  if (!proved || (shouldLookForFile && !existsSync(proved.file))) return true;
  const { timeZone } = await db().organization.findFirstOrThrow({
    select: { timeZone: true },
    orderBy: { id: "asc" },
  });
  return nightOf(timeZone, proved.startedAt) !== nightOf(timeZone, new Date());
}

/** Call it with the lease. Undefined when it was stopped. */
async function makeAndRecord(stop: AbortSignal): Promise<Backup | undefined> {
  await db().backup.updateMany({
    where: { checkedAt: null, failure: null },
    data: { failure: "It was cut off, perhaps because the server ran out of memory." },
  });
  // Recorded first, so that one which brings its process down is not tried again at once, and its draft is found.
  const { id, file } = await db().backup.create({
    data: { reason: "nightly", file: nightlyFile(), startedAt: new Date() },
  });
  const facts = await writeAndProve(file, stop).then(
    (written) => written.facts,
    (error: unknown) => ({ failure: `It could not be written: ${errorText(error)}.` }),
  );
  if (stop.aborted && facts.failure) {
    await removeBackupFile(file);
    await db().backup.delete({ where: { id } });
    return undefined;
  }
  const backup = await db().backup.update({ where: { id }, data: facts });
  await removeOldBackups().catch((err: unknown) => log().warn({ err }, "Could not remove an old backup"));
  if (backup.failure) log().error({ file }, `The backup failed. ${backup.failure}`);
  else log().info({ file }, "Made a backup, and proved that it restores");
  return backup;
}

/** What is done each night, now. */
export async function backUpNow(stop: AbortSignal): Promise<Backup | undefined> {
  const made = await withLease(LEASE, () => makeAndRecord(stop));
  if (made === BUSY) throw new Error("A worker is making a backup just now. Try again when it has finished.");
  return made;
}

/** Gives a function to call often. Each night it makes one backup, between all workers. */
export function nightlyBackups(stop: AbortSignal): () => Promise<void> {
  // A host may have given this process a fresh disk. Later, a missing file is one that somebody has moved to safety.
  let isFirstLook = true;
  return async () => {
    const shouldLookForFile = isFirstLook;
    isFirstLook = false;
    if (!(await isDue(shouldLookForFile))) return;
    await withLease(LEASE, async () => (await isDue(shouldLookForFile)) && makeAndRecord(stop), 0);
  };
}
