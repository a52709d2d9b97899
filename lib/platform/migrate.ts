import { createHash, randomUUID } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { Logger, runMigrations } from "graphile-worker";
import type { PoolClient } from "pg";
import { pool } from "./db";
import { packageFile } from "./package-root";

const MIGRATION_LOCK = "2, 1";

export async function listMigrations(): Promise<string[]> {
  const entries = await readdir(packageFile("prisma", "migrations"), { withFileTypes: true });
  return entries
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name)
    .sort();
}

async function apply(client: PoolClient, name: string): Promise<void> {
  const text = await readFile(packageFile("prisma", "migrations", name, "migration.sql"), "utf8");
  await client.query("BEGIN");
  await client.query(text);
  await client.query(
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
     VALUES ($1, $2, $3, now(), 1)`,
    [randomUUID(), createHash("sha256").update(text).digest("hex"), name],
  );
  await client.query("COMMIT");
}

/**
 * Applies Prisma's migration files and keeps Prisma's own record of them, without needing its command or engine.
 * Processes that start together take turns, so each migration runs once. Returns the names it applied.
 */
export async function migrate(upTo?: string): Promise<string[]> {
  const turn = await pool().connect();
  let client: PoolClient | undefined;
  try {
    // A transaction's lock, since behind a pooler a session's may be left on somebody else's connection.
    await turn.query(`BEGIN; SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`);
    await runMigrations({ pgPool: pool(), logger: new Logger(() => () => undefined) });
    client = await pool().connect();
    await client.query(`CREATE TABLE IF NOT EXISTS _prisma_migrations (
      id varchar(36) PRIMARY KEY, checksum varchar(64) NOT NULL, finished_at timestamptz,
      migration_name varchar(255) NOT NULL, logs text, rolled_back_at timestamptz,
      started_at timestamptz NOT NULL DEFAULT now(), applied_steps_count int NOT NULL DEFAULT 0)`);
    const { rows } = await client.query<{ name: string }>(
      "SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL",
    );
    const due = (await listMigrations()).filter(
      (name) => !rows.some((row) => row.name === name) && (upTo === undefined || name <= upTo),
    );
    for (const name of due) await apply(client, name);
    await turn.query("COMMIT");
    return due;
  } finally {
    // Closing the connections also rolls back a migration that failed, and frees the lock.
    client?.release(true);
    turn.release(true);
  }
}
