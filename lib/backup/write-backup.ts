import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import type { PoolClient } from "pg";
import { pool } from "@/lib/platform/db";
import { env } from "@/lib/platform/env";

import { lockKeys } from "./format";

/** Short-lived, or rebuilt from the gifts as they are restored. */
const LEFT_OUT = [
  "_prisma_migrations",
  "giving_totals",
  "donor_spans",
  "stale_spans",
  "leases",
  "throttles",
  "risk_counters",
  "card_tokens",
  "sessions",
];

/** Each table comes after those that it refers to. */
const TABLES = `
  WITH RECURSIVE depths(id, depth) AS (
    SELECT oid, 0 FROM pg_class WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace
    UNION SELECT conrelid, depth + 1 FROM pg_constraint JOIN depths ON confrelid = id WHERE contype = 'f' AND conrelid <> confrelid
  )
  SELECT id::regclass::text AS name FROM depths GROUP BY id ORDER BY max(depth), 1`;

const JOBS = `
  SELECT identifier AS task, payload, key, greatest(0, extract(epoch FROM run_at - now())) AS "delaySeconds"
  FROM graphile_worker._private_jobs j JOIN graphile_worker._private_tasks t ON t.id = j.task_id WHERE flags IS NOT NULL`;

async function* batches(client: PoolClient, select: string): AsyncGenerator<string> {
  await client.query(
    `DECLARE backup CURSOR FOR SELECT row_to_json(each_row)::text AS json FROM (${select}) AS each_row`,
  );
  for (;;) {
    const { rows } = await client.query<{ json: string }>("FETCH 1000 FROM backup");
    if (rows.length === 0) break;
    yield `[${rows.map((row) => row.json).join(",")}]`;
  }
  await client.query("CLOSE backup");
}

async function* lines(client: PoolClient): AsyncGenerator<string> {
  const passphrase = env().BACKUP_PASSPHRASE;
  const lockedKeys = passphrase && lockKeys(process.env.ENCRYPTION_KEYS ?? "", passphrase);
  const latest = await client
    .query<{ name: string }>("SELECT max(migration_name) AS name FROM _prisma_migrations")
    .catch(() => {
      throw new Error("This installation has no data to back up.");
    });
  yield `${JSON.stringify({ almonerBackup: 1, migration: latest.rows[0]?.name, lockedKeys })}\n`;
  const { rows: tables } = await client.query<{ name: string }>(TABLES);
  for (const { name } of tables.filter((table) => !LEFT_OUT.includes(table.name))) {
    for await (const rows of batches(client, `SELECT * FROM ${name}`))
      yield `{"table":"${name}","rows":${rows}}\n`;
  }
  for await (const jobs of batches(client, JOBS)) yield `{"jobs":${jobs}}\n`;
  yield '{"end":true}\n';
}

/** One consistent snapshot, taken while gifts go on. The file appears only when it is whole. */
export async function writeBackup(file: string): Promise<void> {
  const client = await pool().connect();
  const draft = `${file}.partial`;
  try {
    await client.query("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    await pipeline(lines(client), createGzip(), createWriteStream(draft, { mode: 0o600, flush: true }));
    await rename(draft, file);
  } finally {
    client.release(true);
    await rm(draft, { force: true });
  }
}
