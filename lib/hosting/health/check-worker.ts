import { formatAgo } from "@/lib/input/days";
import { listed, plural } from "@/lib/input/text";
import { query, sql } from "@/lib/platform/db";
import type { Problem } from "./problem";

/** A worker reports every ten seconds. */
const SILENT_SECONDS = 60;
const STUCK_MINUTES = 30;

const NOTICE = "Background work has stopped, so renewals are not charged and receipts are not sent.";

interface Signs {
  seenAt: Date | null;
  isSeenLately: boolean | null;
  overdueJobs: number;
  failingTasks: string[];
}

export async function reportWorker(): Promise<void> {
  await query(sql`UPDATE installation SET worker_seen_at = now()`);
}

export async function checkWorker(): Promise<Problem[]> {
  const stuckBefore = sql`now() - make_interval(mins => ${STUCK_MINUTES})`;
  // A time in the future is no sign of life: it was written before the clock went back.
  const [signs] = await query<Signs>(sql`
    SELECT worker_seen_at AS "seenAt", abs(extract(epoch FROM now() - worker_seen_at)) < ${SILENT_SECONDS} AS "isSeenLately",
      (SELECT count(*)::int FROM graphile_worker.jobs
        WHERE run_at < ${stuckBefore} AND locked_at IS NULL AND attempts < max_attempts) AS "overdueJobs",
      ARRAY(SELECT name FROM scheduled_tasks WHERE failing_since < ${stuckBefore} ORDER BY name) AS "failingTasks"
    FROM installation`);
  if (!signs?.isSeenLately) {
    const seen = signs?.seenAt
      ? `A worker was last seen ${formatAgo(signs.seenAt)}`
      : "No worker has ever run";
    const summary = `${seen}. Run \`almoner start\`, or beside a web process \`almoner start --role worker\`.`;
    return [{ kind: "worker", summary, notice: NOTICE }];
  }
  const troubles = [
    signs.overdueJobs > 0 && `${plural(signs.overdueJobs, "job")} fell due over ${STUCK_MINUTES} minutes ago`,
    signs.failingTasks.length > 0 && `scheduled work keeps failing (${listed(signs.failingTasks)})`,
  ].filter((trouble) => trouble !== false);
  if (troubles.length === 0) return [];
  return [
    {
      kind: "worker",
      summary: `A worker is running, but ${listed(troubles)}. Its log says why.`,
      notice: "Background work is behind, so renewals and receipts may be late.",
    },
  ];
}
