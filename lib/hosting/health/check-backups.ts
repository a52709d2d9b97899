import { latestFinishedBackup, latestProvedBackup } from "@/lib/hosting/backup-record";
import { formatAgo } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import type { Problem } from "./problem";

/** A night, and time for a few more tries. */
const OVERDUE_MS = 30 * 3_600_000;
const TRY_AGAIN = "`almoner backup` makes one now.";

function backupProblem(summary: string): Problem[] {
  return [{ kind: "backup", summary, notice: "Backups are not being made, so recent gifts could be lost." }];
}

export async function checkBackups(): Promise<Problem[]> {
  const latest = await latestFinishedBackup();
  if (latest?.failure) return backupProblem(`The latest backup failed. ${latest.failure} ${TRY_AGAIN}`);
  const proved = await latestProvedBackup();
  const { createdAt } = await db().installation.findFirstOrThrow();
  if (Date.now() - (proved?.startedAt ?? createdAt).getTime() < OVERDUE_MS) return [];
  const age = proved
    ? `The latest good backup was made ${formatAgo(proved.startedAt)}`
    : "There is no backup";
  return backupProblem(`${age}. A worker makes one every night, and ${TRY_AGAIN}`);
}
