// How jobs are queued, and what lib/platform/queue-internals.ts relies on in the queue's private tables.
import { readdirSync, readFileSync } from "node:fs";
import pg from "pg";
import { afterAll, beforeAll, expect, test } from "vitest";
import { sql, transaction } from "@/lib/platform/db";
import { dropQueuedLetters, mailJob, queue } from "@/lib/platform/queue";
import { unlockAbandonedJobs } from "@/lib/platform/queue-internals";
import { unique } from "../support/client";
import { stack } from "../support/org";

const client = new pg.Client(stack.env.DATABASE_URL);
const keys = [];
beforeAll(() => client.connect());
afterAll(async () => {
  await client.query("DELETE FROM graphile_worker._private_jobs WHERE key = ANY ($1)", [keys]);
  await client.end();
});

function later(email = "nobody@example.invalid") {
  const job = { ...mailJob(unique("job"), { kind: "password-reset", email }), delaySeconds: 3600 };
  keys.push(job.key);
  return job;
}

async function stored(key: string) {
  const { rows } = await client.query(
    `SELECT to_jsonb(j) - '{id,key,run_at,created_at,updated_at}'::text[] AS job, round(extract(epoch FROM run_at - now()) / 600)::int AS due
     FROM graphile_worker._private_jobs j WHERE key = $1`,
    [key],
  );
  return rows[0];
}

test("a job is stored as the queue itself would store it", async () => {
  const [ours, theirs] = [later(), later()];
  await queue([ours]);
  await client.query(
    "SELECT graphile_worker.add_job('send-mail', $1, job_key => $2, flags => '{mail}', run_at => now() + interval '1 hour')",
    [ours.payload, theirs.key],
  );
  expect(await stored(ours.key)).toEqual({ ...(await stored(theirs.key)), due: 6 });
});

test("a job with the same key, or one that replaces it, takes a waiting job's place and leaves a running one", async () => {
  const [waiting, replaced, running, alsoRunning] = [later(), later(), later(), later()];
  await queue([waiting, replaced, running, alsoRunning]);
  const { rows } = await client.query(
    "UPDATE graphile_worker._private_jobs SET locked_at = now(), locked_by = 'the test' WHERE key = ANY ($1) RETURNING id",
    [[running.key, alsoRunning.key]],
  );
  await queue([
    { ...waiting, delaySeconds: 7200, replaces: replaced.key },
    { ...running, delaySeconds: 7200, replaces: alsoRunning.key },
  ]);
  const dues = [];
  for (const { key } of [waiting, replaced, running, alsoRunning]) dues.push((await stored(key))?.due);
  const left = await client.query(
    "DELETE FROM graphile_worker._private_jobs WHERE id = ANY ($1) RETURNING key",
    [rows.map(({ id }) => id)],
  );
  expect([dues, left.rows]).toEqual([
    [12, undefined, 12, undefined],
    [{ key: null }, { key: null }],
  ]);
});

const lock = ({ key }, since: string) =>
  client.query(
    "UPDATE graphile_worker._private_jobs SET locked_at = now() + $2::interval, locked_by = 'the test' WHERE key = $1",
    [key, since],
  );

test("letters are dropped by what they say, unless they are being sent", async () => {
  const email = `${unique("reader")}@example.invalid`;
  const waiting = later(email);
  const running = later(email);
  const another = later();
  await queue([waiting, running, another]);
  await lock(running, "0");
  await transaction((tx) => dropQueuedLetters((letter) => sql`${letter}->>'email' = ${email}`, tx));
  expect(await stored(waiting.key)).toBeUndefined();
  expect(await stored(running.key)).toBeDefined();
  expect(await stored(another.key)).toBeDefined();
});

test.each([
  { since: "-6 minutes", lockedBy: null },
  { since: "-1 minute", lockedBy: "the test" },
  { since: "1 year", lockedBy: null },
])("a job that was taken at now + $since is then locked by $lockedBy", async ({ since, lockedBy }) => {
  const job = later();
  await queue([job]);
  await lock(job, since);
  await unlockAbandonedJobs(["send-mail"], 5);
  expect((await stored(job.key)).job.locked_by).toBe(lockedBy);
});

test("one source file alone names the queue's private tables", () => {
  const sources = ["app", "cli", "lib", "server", "prisma/sql"].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`),
  );
  const naming = sources.filter(
    (file) => /\.(tsx?|sql)$/.test(file) && readFileSync(file, "utf8").includes("_private_"),
  );
  expect(naming).toEqual(["lib/platform/queue-internals.ts"]);
});
