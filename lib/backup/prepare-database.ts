// What every command does before it uses the database.
import { openLedger } from "@/lib/ledger/open-ledger";
import { db, query, sql, type Prisma } from "@/lib/platform/db";
import { errorText } from "@/lib/platform/error-text";
import { migrationState, withMigrationTurn, type Migrator } from "@/lib/platform/migrate";
import { removeBackupFile, removeOldBackups, upgradeFile, writeAndProve } from "./backup-folder";
import { finishRestore, readMark } from "./finish-restore";

export interface Preparation {
  withoutBackup?: boolean;
  /** Told of a step that takes long. */
  progress(news: string): void;
  warn(news: string): void;
  stop?: AbortSignal;
}

export interface Prepared {
  applied: string[];
  /** The file that was made before them. */
  backup?: string;
}

async function hasDataToUpgrade({ state }: Migrator): Promise<boolean> {
  if (state.applied.length === 0 || state.pending.length === 0) return false;
  return (await query(sql`SELECT FROM organizations LIMIT 1`)).length > 0;
}

/** The trial restore runs the new migrations too, so one that would fail on this data fails on a copy. */
async function backUpFirst({ progress, warn, stop }: Preparation): Promise<Prisma.BackupCreateInput> {
  const [file, startedAt] = [await upgradeFile(), new Date()];
  progress(`Before the database is upgraded, it is backed up to ${file}`);
  try {
    const { trial, facts } = await writeAndProve(file, stop);
    stop?.throwIfAborted();
    if (!trial.ok && trial.tried) throw new Error(trial.problem);
    if (!trial.ok) warn(`The backup was written, but is not proved. ${trial.problem}`);
    return { reason: "upgrade", file, startedAt, ...facts };
  } catch (error) {
    await removeBackupFile(file).catch(() => undefined);
    throw new Error(
      `The database was not upgraded, since the backup before it failed: ${errorText(error)}. ` +
        "Mend that, or set BACKUP_DIR to another folder. If you have a backup of your own, `almoner migrate --without-backup` goes ahead.",
    );
  }
}

async function upgrade(migrator: Migrator, preparation: Preparation): Promise<Prepared> {
  const backup = await backUpFirst(preparation);
  const applied = await migrator.migrate().catch(async (error: unknown) => {
    const isUnchanged = (await migrationState()).applied.length === migrator.state.applied.length;
    if (isUnchanged) await removeBackupFile(backup.file);
    const state = isUnchanged ? "Nothing was changed." : `The backup from before it is ${backup.file}.`;
    throw new Error(`The upgrade failed: ${errorText(error)}. ${state}`);
  });
  await db().backup.create({ data: backup });
  await removeOldBackups().catch((error: unknown) =>
    preparation.warn(`An old backup stays: ${errorText(error)}.`),
  );
  return { applied, backup: backup.file };
}

/** Refuses a later release's database, backs up and migrates an earlier one's, and finishes a restore that was cut off. */
export function prepareDatabase(preparation: Preparation): Promise<Prepared> {
  return withMigrationTurn(async (migrator) => {
    const mark = await readMark();
    const backsUp = !mark && !preparation.withoutBackup && (await hasDataToUpgrade(migrator));
    const prepared = backsUp ? await upgrade(migrator, preparation) : { applied: await migrator.migrate() };
    await openLedger(preparation.progress);
    if (mark) {
      await finishRestore(mark);
      preparation.warn("A restore had been cut off, and is now finished.");
    }
    return prepared;
  });
}
