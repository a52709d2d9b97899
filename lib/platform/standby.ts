// A standby is a restored copy that must not act beside the installation that it was copied from.
import type { Pool } from "pg";
import { pool, query, sql } from "./db";
import { Refusal } from "./refusal";
import { shared } from "./shared";

/** A restore makes this table with its data, and drops it in its last step; see lib/backup/finish-restore.ts. */
export const RESTORE_MARK = "unfinished_restore";

export const IS_STANDBY = sql`EXISTS (SELECT FROM installation WHERE standby_since IS NOT NULL)`;

/** Read from the catalog's table, which unlike `to_regclass` shows the same moment as the rest of a statement. */
export const IS_RESTORING = sql`EXISTS (SELECT FROM pg_class WHERE relname = ${RESTORE_MARK} AND relnamespace = current_schema()::regnamespace)`;

/** Shorter than a restore takes, in case the database is replaced under a running process. */
const TRUSTED_MS = 1000;

/** When each was last known to be active. */
const activeAt = shared("active databases", () => new WeakMap<Pool, number>());

type State = "empty" | "standby" | "active";

async function askState(): Promise<State> {
  const [row] = await query<{ hasOrgs: boolean; isStandby: boolean }>(
    sql`SELECT EXISTS (SELECT FROM organizations) AS "hasOrgs", ${IS_STANDBY} OR ${IS_RESTORING} AS "isStandby"`,
  );
  if (row?.isStandby) return "standby";
  return row?.hasOrgs ? "active" : "empty";
}

/** A restore that is not finished counts as a standby. */
export async function installationState(): Promise<State> {
  const database = pool();
  const known = activeAt.get(database);
  if (known !== undefined && performance.now() - known < TRUSTED_MS) return "active";
  const state = await askState().catch((error: unknown) => {
    // The alert that the database is gone must still be mailed.
    if (known === undefined) throw error;
    return "active" as const;
  });
  if (state === "active") activeAt.set(database, performance.now());
  else activeAt.delete(database);
  return state;
}

export async function isStandby(): Promise<boolean> {
  return (await installationState()) === "standby";
}

/** A change made on a standby would never reach the installation in use, and would be out of date at a take-over. */
export async function refuseOnStandby(): Promise<void> {
  if (await isStandby())
    throw new Refusal(
      409,
      "This installation is a standby copy, so nothing can be changed here. `almoner take-over` makes it the one in use.",
    );
}
