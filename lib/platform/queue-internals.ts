// The only file that names graphile-worker's private tables. Its public view hides payloads, and its public unlock
// frees all of a worker's jobs at once. tests/jobs/queue.test.ts covers both uses; run it when you upgrade the queue.
import { query, sql } from "./db";

/** The public view of the jobs, with each one's payload. */
export const JOBS_WITH_PAYLOADS = sql`(
  SELECT jobs.*, stored.payload FROM graphile_worker.jobs JOIN graphile_worker._private_jobs AS stored USING (id)
) AS jobs`;

/** Frees these tasks' jobs that were taken more than `minutes` from now, in either direction. */
export async function unlockAbandonedJobs(tasks: string[], minutes: number): Promise<void> {
  await query(sql`
    UPDATE graphile_worker._private_jobs SET locked_at = NULL, locked_by = NULL
    WHERE locked_at NOT BETWEEN now() - make_interval(mins => ${minutes}) AND now() + make_interval(mins => ${minutes})
      AND task_id IN (SELECT id FROM graphile_worker._private_tasks WHERE identifier = ANY (${tasks}))`);
}
