// Queues the scheduled tasks. The queue's own cron waits for a time later than its last run, so a clock that was once
// fast would stop it for as long. Here a task is due whenever the clock is in another period than at its last run.
import { json, query, sql } from "@/lib/platform/db";

export interface Schedule {
  everyMinutes: number;
  /** Past the hour, or for a daily task past midnight in UTC. */
  atMinute?: number;
}

const RETRY_MINUTES = 5;

/** Any number of workers may call it at once. */
export async function queueDueTasks(schedules: Record<string, Schedule>): Promise<void> {
  const wanted = Object.entries(schedules).map(([name, { everyMinutes, atMinute = 0 }]) => ({
    name,
    length: everyMinutes,
    start: atMinute,
  }));
  await query(sql`
    WITH due AS (
      INSERT INTO scheduled_tasks AS task (name, period)
      SELECT name, floor((extract(epoch FROM now()) / 60 - start)
        / CASE WHEN failing_since IS NULL THEN length ELSE least(length, ${RETRY_MINUTES}::int) END)
      FROM jsonb_to_recordset(${json(wanted)}) AS wanted (name text, length int, start int)
      LEFT JOIN scheduled_tasks USING (name) ORDER BY name
      ON CONFLICT (name) DO UPDATE SET period = excluded.period WHERE task.period <> excluded.period
      RETURNING name)
    SELECT count(graphile_worker.add_job(
      name, job_key => 'scheduled:' || name, job_key_mode => 'preserve_run_at', max_attempts => 1)) FROM due`);
}

/** Notes whether the task works, so that one which keeps failing is tried sooner, and reported. */
export async function runScheduled(name: string, run: () => Promise<void>): Promise<void> {
  try {
    await run();
  } catch (error) {
    await query(
      sql`UPDATE scheduled_tasks SET failing_since = now() WHERE name = ${name} AND failing_since IS NULL`,
    );
    throw error;
  }
  await query(
    sql`UPDATE scheduled_tasks SET failing_since = NULL WHERE name = ${name} AND failing_since IS NOT NULL`,
  );
}
