import pg from "pg";
import { sharedStack } from "./stack";

/** As long as `expect.poll` waits, so a job that is put off for longer still fails its test. */
const SOON = "30 seconds";

/** For `expect.poll`: before each `read`, makes the jobs due whose key is LIKE `key` and that would run soon anyway. */
export function withoutBackOff<T>(key: string, read: () => T, databaseUrl = sharedStack().env.DATABASE_URL) {
  return async () => {
    const client = new pg.Client(databaseUrl);
    await client.connect();
    await client
      .query(
        `SELECT graphile_worker.reschedule_jobs(array_agg(id), run_at => now()) FROM graphile_worker.jobs
        WHERE key LIKE $1 AND run_at BETWEEN now() AND now() + $2::interval`,
        [key, SOON],
      )
      .finally(() => client.end());
    return read();
  };
}
