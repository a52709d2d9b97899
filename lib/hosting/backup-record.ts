// What the installation knows of its own backups. It is kept in the database, since a web process may not see their folder.
import { formatAgo } from "@/lib/input/days";
import { db, type Backup } from "@/lib/platform/db";

/** The latest that a trial restore has proved. */
export function latestProvedBackup(): Promise<Backup | null> {
  return db().backup.findFirst({ where: { checkedAt: { not: null } }, orderBy: { id: "desc" } });
}

/** The latest that has been proved or has failed. */
export function latestFinishedBackup(): Promise<Backup | null> {
  return db().backup.findFirst({
    where: { OR: [{ checkedAt: { not: null } }, { failure: { not: null } }] },
    orderBy: { id: "desc" },
  });
}

export function describeLatestBackup(backup: Backup | null): string {
  return backup
    ? `The latest good backup was made ${formatAgo(backup.startedAt)}, and a trial restore proved it.`
    : "There is no backup yet. The first is made within a few minutes of starting.";
}

/** What a person should know although nothing is broken. Each is a lead, and then what to do. */
export function backupCautions({
  onDataDisk,
  hasKeys,
}: Pick<Backup, "onDataDisk" | "hasKeys">): { lead: string; advice: string }[] {
  const copy =
    "Copy their folder to another machine every day, or set BACKUP_DIR to a folder on another disk.";
  return [
    onDataDisk === true && {
      lead: "Backups are on the same disk as the data.",
      advice: `If that disk is lost, so are they. ${copy}`,
    },
    onDataDisk === null && {
      lead: "Backups may be on the same disk as the data.",
      advice: `Almoner can’t see where the database is kept. ${copy}`,
    },
    !hasKeys && {
      lead: "Backups don’t hold the key to the saved passwords.",
      advice:
        "On another server every gift can be restored, but gateway passwords must be typed again. Setting BACKUP_PASSPHRASE puts the key in them, locked.",
    },
  ].filter((caution) => caution !== false);
}
