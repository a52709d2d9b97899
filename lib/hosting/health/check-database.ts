import { readdir } from "node:fs/promises";
import { formatBytes, hasEmbeddedDatabase, roomIn } from "@/lib/hosting/disk";
import { pool } from "@/lib/platform/db";
import { env } from "@/lib/platform/env";
import { errorText } from "@/lib/platform/error-text";
import { laterReleaseMessage, migrationState } from "@/lib/platform/migrate";
import type { Problem } from "./problem";

export function databaseProblem(summary: string): Problem {
  return { kind: "database", summary, notice: "The database is not working, so no gifts can be taken." };
}

export async function checkSchema(): Promise<Problem[]> {
  const state = await migrationState();
  // This release would charge by rules that the data no longer follows.
  if (state.unknown.length > 0) return [{ ...databaseProblem(laterReleaseMessage(state)), isFatal: true }];
  if (state.pending.length === 0) return [];
  return [databaseProblem("The database is not migrated to this release yet. `almoner start` does that.")];
}

/** A new table needs new room, which changing a row may not. Rolled back, it leaves nothing. */
const WRITE_PROBE = `
  BEGIN;
  UPDATE installation SET id = id WHERE false;
  CREATE TEMPORARY TABLE write_probe AS SELECT repeat('x', 1000) AS filler FROM generate_series(1, 64);
  ROLLBACK`;
const INSUFFICIENT_PRIVILEGE = "42501";

export async function checkWrites(): Promise<Problem[]> {
  const client = await pool().connect();
  try {
    await client.query(WRITE_PROBE);
    client.release();
    return [];
  } catch (error) {
    client.release(true);
    const { code, message } = error as NodeJS.ErrnoException;
    // An account that may make no temporary table can still store gifts.
    if (code === INSUFFICIENT_PRIVILEGE && /temporary/.test(message)) return [];
    return [databaseProblem(`The database can't store anything: ${errorText(error)}.`)];
  }
}

export async function checkDisk(): Promise<Problem[]> {
  const folder = env().ALMONER_DATA_DIR;
  if (env().DATABASE_URL && !hasEmbeddedDatabase()) return [];
  const { freeBytes, reserveBytes } = await roomIn(folder);
  if (freeBytes >= reserveBytes) return [];
  return [
    {
      kind: "disk",
      summary: `The disk that holds ${folder} has ${formatBytes(freeBytes)} free. Make room on it: gifts fail once it is full.`,
      notice: "The server’s disk is full, or nearly so. Gifts fail once it is.",
    },
  ];
}

/** For an installation with no organization. With backups beside it, its database has been lost and made anew. */
export async function checkNothingLost(): Promise<Problem[]> {
  const folder = env().BACKUP_DIR;
  const names = await readdir(/* turbopackIgnore: true */ folder).catch(() => []);
  if (!names.some((name) => name.endsWith(".backup"))) return [];
  return [
    databaseProblem(
      `The database is empty, but ${folder} holds backups. If it should not be empty, check where it is kept, or restore the latest.`,
    ),
  ];
}
