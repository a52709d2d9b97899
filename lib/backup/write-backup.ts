import { createWriteStream } from "node:fs";
import { open, readdir, rename, rm, stat } from "node:fs/promises";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import type { PoolClient } from "pg";
import { pool } from "@/lib/platform/db";
import { env } from "@/lib/platform/env";
import { migrationState, ownNames, refuseLaterRelease } from "@/lib/platform/migrate";
import { JOBS_WITH_PAYLOADS } from "@/lib/platform/queue-internals";
import { randomCode } from "@/lib/platform/secrets";
import { BATCH_BYTES, END_MARK, type Header } from "./format";
import { lockKeys } from "./locked-keys";

const LEFT_OUT = [
  // Rebuilt from the ledger and the gifts as they are restored.
  "giving_totals",
  "donor_spans",
  "stale_spans",
  // Short-lived.
  "leases",
  "throttles",
  "risk_counters",
  "card_tokens",
  "sessions",
  // About this installation, and untrue of the one that is restored.
  "installation",
  "scheduled_tasks",
  "backups",
  "alerts",
];

/** Each table comes after those that it refers to. */
const TABLES = `
  WITH RECURSIVE own AS (
    SELECT oid AS id FROM pg_class WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace AND relname = ANY ($1)
  ), depths(id, depth) AS (
    SELECT id, 0 FROM own
    UNION SELECT conrelid, depth + 1 FROM pg_constraint JOIN depths ON confrelid = id
    WHERE contype = 'f' AND conrelid <> confrelid AND conrelid IN (SELECT id FROM own)
  )
  SELECT id::regclass::text AS name, EXISTS (SELECT FROM pg_attribute WHERE attrelid = id AND atttypid = 'bytea'::regtype) AS "holdsFiles"
  FROM depths GROUP BY id ORDER BY max(depth), 1`;

/** Scheduled tasks have no flags, and are left out. */
const JOBS = `
  SELECT task_identifier AS task, payload, key, greatest(0, extract(epoch FROM run_at - now())) AS "delaySeconds"
  FROM ${JOBS_WITH_PAYLOADS.text} WHERE flags IS NOT NULL`;

export const NO_DATA = "This installation has no data to back up. Is this the right folder or database?";

const ROWS_PER_FETCH = 500;

async function* batches(client: PoolClient, select: string, rowsPerFetch: number): AsyncGenerator<string> {
  await client.query(
    `DECLARE backup NO SCROLL CURSOR FOR SELECT row_to_json(each_row)::text AS json FROM (${select}) AS each_row`,
  );
  let batch: string[] = [];
  let size = 0;
  for (;;) {
    const { rows } = await client.query<{ json: string }>(`FETCH ${rowsPerFetch} FROM backup`);
    if (rows.length === 0) break;
    for (const { json } of rows) {
      batch.push(json);
      size += json.length;
      if (size < BATCH_BYTES) continue;
      yield `[${batch.join(",")}]`;
      batch = [];
      size = 0;
    }
  }
  if (batch.length > 0) yield `[${batch.join(",")}]`;
  await client.query("CLOSE backup");
}

async function headerOf(client: PoolClient): Promise<Header> {
  const state = await migrationState(client);
  // This release would leave out the tables that it doesn't know.
  refuseLaterRelease(state);
  const migration = state.applied.at(-1);
  // An empty backup would pass for a good one, and may take the place of one.
  const hasData = migration && (await client.query("SELECT FROM organizations LIMIT 1")).rowCount;
  if (!hasData) throw new Error(NO_DATA);
  const passphrase = env().BACKUP_PASSPHRASE;
  const lockedKeys = passphrase && (await lockKeys(process.env.ENCRYPTION_KEYS ?? "", passphrase));
  return { almonerBackup: 1, migration, lockedKeys, madeAt: new Date() };
}

async function* lines(client: PoolClient): AsyncGenerator<string> {
  yield `${JSON.stringify(await headerOf(client))}\n`;
  const wanted = (await ownNames("TABLE")).filter((name) => !LEFT_OUT.includes(name));
  const tables = await client.query<{ name: string; holdsFiles: boolean }>(TABLES, [wanted]);
  for (const { name, holdsFiles } of tables.rows) {
    for await (const rows of batches(client, `SELECT * FROM ${name}`, holdsFiles ? 1 : ROWS_PER_FETCH))
      yield `{"table":"${name}","rows":${rows}}\n`;
  }
  for await (const jobs of batches(client, JOBS, ROWS_PER_FETCH)) yield `{"jobs":${jobs}}\n`;
  yield `${END_MARK}\n`;
}

/** Removes what killed writers left of this file. */
export async function removeDrafts(file: string): Promise<void> {
  const folder = path.dirname(file);
  const names = await readdir(folder).catch(() => []);
  for (const name of names.filter((each) => each.startsWith(`${path.basename(file)}.partial`)))
    await rm(path.join(folder, name), { force: true });
}

/** Without this, a power cut could take back the renaming of a file that we have reported as written. */
async function syncFolder(folder: string): Promise<void> {
  const handle = await open(folder, "r");
  // Some network file systems can't, and need not.
  await handle.sync().catch(() => undefined);
  await handle.close();
}

/** One consistent snapshot, taken while gifts go on. The file appears only when it is whole. Gives its size in bytes. */
export async function writeBackup(file: string, signal?: AbortSignal): Promise<number> {
  if ((await stat(file).catch(() => undefined))?.isDirectory())
    throw new Error(`${file} is a folder. Name a file in it.`);
  // Fails in the folder's own name, if there is none.
  await stat(path.dirname(file));
  await removeDrafts(file);
  // A name of its own, so that two commands never write into one file.
  const draft = `${file}.partial-${randomCode(6)}`;
  const client = await pool().connect();
  try {
    await client.query(
      "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL idle_in_transaction_session_timeout = 0",
    );
    const output = createWriteStream(draft, { flags: "wx", mode: 0o600, flush: true });
    await pipeline(lines(client), createGzip(), output, { signal });
    await rename(draft, file);
    await syncFolder(path.dirname(file));
    return (await stat(file)).size;
  } finally {
    client.release(true);
    await rm(draft, { force: true });
  }
}
