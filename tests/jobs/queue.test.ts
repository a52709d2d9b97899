// queue_jobs() writes some jobs into the queue's own table, so these hold it to the queue's own functions.
import pg from "pg";
import { afterAll, beforeAll, expect, test } from "vitest";
import { mailJob, queue } from "@/lib/platform/queue";
import { unique } from "../support/client";
import { stack } from "../support/org";

const client = new pg.Client(stack.env.DATABASE_URL);
const keys = [];
beforeAll(() => client.connect());
afterAll(async () => {
  await client.query("DELETE FROM graphile_worker._private_jobs WHERE key = ANY ($1)", [keys]);
  await client.end();
});

function later() {
  const email = "nobody@example.invalid";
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
