// A restore can't be one transaction, since migrations follow its data. So its data is committed with a mark, which
// keeps the installation from acting, and whichever command comes next finishes the rest.
import { db, query, rawSql, sql, transaction, type Tx } from "@/lib/platform/db";
import { IS_RESTORING, RESTORE_MARK } from "@/lib/platform/standby";
import { markAllRestored } from "./after-restore";
import { becomeStandby } from "./standby";

const MARK = rawSql(RESTORE_MARK);

export interface RestoreMark {
  /** Of the backup's file. */
  sha256: string;
  standby: boolean;
}

export async function leaveMark(tx: Tx, { sha256, standby }: RestoreMark): Promise<void> {
  await query(sql`CREATE TABLE ${MARK} (sha256 text NOT NULL, standby boolean NOT NULL)`, tx);
  await query(sql`INSERT INTO ${MARK} VALUES (${sha256}, ${standby})`, tx);
}

/** Call this and what follows during the migration turn. */
export async function readMark(): Promise<RestoreMark | undefined> {
  const marked = await query(sql`SELECT WHERE ${IS_RESTORING}`);
  return marked.length > 0 ? (await query<RestoreMark>(sql`SELECT * FROM ${MARK}`))[0] : undefined;
}

export async function markAsStandby(): Promise<void> {
  await db().$executeRaw`UPDATE ${MARK} SET standby = true`;
}

/** The database must be fully migrated. */
export async function finishRestore({ standby }: RestoreMark): Promise<void> {
  await transaction(async (tx) => {
    await (standby ? becomeStandby(tx) : markAllRestored(tx));
    // The wait for its first backup counts from now, however long it stood empty.
    await tx.installation.updateMany({ data: { createdAt: new Date() } });
    await query(sql`DROP TABLE ${MARK}`, tx);
  }, 3_600_000);
}
