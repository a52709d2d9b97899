import { createHash, randomUUID } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { Logger, runMigrations } from "graphile-worker";
import type { Pool, PoolClient } from "pg";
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

function readMigration(name: string): Promise<string> {
  return readFile(packageFile("prisma", "migrations", name, "migration.sql"), "utf8");
}

/** The names of the tables, types or functions that any migration creates. A database may hold others' too. */
export async function ownNames(kind: "TABLE" | "TYPE" | "FUNCTION"): Promise<string[]> {
  const texts = await Promise.all((await listMigrations()).map(readMigration));
  const creations = new RegExp(`^CREATE (?:UNLOGGED |OR REPLACE )?${kind} "?(\\w+)`, "gm");
  return [...new Set([...texts.join("\n").matchAll(creations)].flatMap(([, name]) => name ?? []))];
}

export interface MigrationState {
  applied: string[];
  pending: string[];
  /** Applied by a later release. */
  unknown: string[];
}

export async function migrationState(database: Pick<Pool, "query"> = pool()): Promise<MigrationState> {
  const hasRecord = await database.query("SELECT WHERE to_regclass('_prisma_migrations') IS NOT NULL");
  const record = hasRecord.rowCount
    ? await database.query<{ name: string }>(
        "SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL",
      )
    : undefined;
  const applied = (record?.rows ?? []).map(({ name }) => name).sort();
  const known = await listMigrations();
  return {
    applied,
    pending: known.filter((name) => !applied.includes(name)),
    unknown: applied.filter((name) => !known.includes(name)),
  };
}

export function laterReleaseMessage({ unknown }: MigrationState): string {
  return (
    `The database was upgraded by a later release of Almoner (migration ${unknown.at(-1)}), and this release can't use it. ` +
    "Install that release again, or restore the backup from before the upgrade into an empty installation."
  );
}

export function refuseLaterRelease(state: MigrationState): void {
  if (state.unknown.length > 0) throw new Error(laterReleaseMessage(state));
}

async function apply(client: PoolClient, name: string): Promise<void> {
  const text = await readMigration(name);
  await client.query("BEGIN");
  await client.query(text);
  await client.query(
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
     VALUES ($1, $2, $3, now(), 1)`,
    [randomUUID(), createHash("sha256").update(text).digest("hex"), name],
  );
  await client.query("COMMIT");
}

async function applyAll(names: string[]): Promise<void> {
  await runMigrations({ pgPool: pool(), logger: new Logger(() => () => undefined) });
  if (names.length === 0) return;
  const client = await pool().connect();
  try {
    await client.query(`CREATE TABLE IF NOT EXISTS _prisma_migrations (
      id varchar(36) PRIMARY KEY, checksum varchar(64) NOT NULL, finished_at timestamptz,
      migration_name varchar(255) NOT NULL, logs text, rolled_back_at timestamptz,
      started_at timestamptz NOT NULL DEFAULT now(), applied_steps_count int NOT NULL DEFAULT 0)`);
    for (const name of names) await apply(client, name);
  } finally {
    // Closing the connection also rolls back a migration that failed.
    client.release(true);
  }
}

export interface Migrator {
  /** As it was when the turn began. */
  state: MigrationState;
  /** Applies the pending migrations, up to and including `upTo`. Gives their names. */
  migrate(upTo?: string): Promise<string[]>;
}

/** Processes that start together take turns at changing the schema. A later release's database is refused. */
export async function withMigrationTurn<T>(work: (migrator: Migrator) => Promise<T>): Promise<T> {
  const turn = await pool().connect();
  try {
    // A transaction's lock, since behind a pooler a session's may be left on somebody else's connection.
    await turn.query(
      `BEGIN; SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL statement_timeout = 0;
       SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`,
    );
    const state = await migrationState();
    refuseLaterRelease(state);
    const result = await work({
      state,
      async migrate(upTo) {
        const due = (await migrationState()).pending.filter((name) => upTo === undefined || name <= upTo);
        await applyAll(due);
        return due;
      },
    });
    await turn.query("COMMIT");
    return result;
  } finally {
    // Closing the connection frees the lock.
    turn.release(true);
  }
}

/**
 * Applies Prisma's migration files and keeps Prisma's own record of them, without needing its command or engine.
 * It makes no backup first: commands use `prepareDatabase`.
 */
export function migrate(): Promise<string[]> {
  return withMigrationTurn((migrator) => migrator.migrate());
}
