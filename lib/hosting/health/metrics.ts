import { collectDefaultMetrics, Gauge, type Registry } from "prom-client";
import { query, sql } from "@/lib/platform/db";
import { metrics } from "@/lib/platform/metrics";
import { shared } from "@/lib/platform/shared";
import { currentProblems } from "./check-health";
import { PROBLEM_KINDS } from "./problem";

const FIGURES = {
  almoner_unknown_gifts: [
    "Charges whose outcome is unknown",
    sql`count(*) FROM donations WHERE status = 'unknown'`,
  ],
  almoner_open_attention_items: [
    "Items that need an admin",
    sql`count(*) FROM attention_items WHERE settled_at IS NULL`,
  ],
  almoner_open_breakers: [
    "Organizations whose gateway is failing",
    sql`count(DISTINCT org_id) FROM connections WHERE kind = 'payment' AND enabled AND breaker <> 'closed'`,
  ],
  almoner_failing_connections: [
    "Connections in error",
    sql`count(*) FROM connections WHERE enabled AND credentials = 'error'`,
  ],
  almoner_due_jobs: [
    "Jobs that are due and not started",
    sql`count(*) FROM graphile_worker.jobs WHERE run_at <= now() AND locked_at IS NULL AND attempts < max_attempts`,
  ],
  almoner_failing_jobs: [
    "Jobs whose last try failed, and emails and texts that wait after a try",
    sql`(SELECT count(*) FROM graphile_worker.jobs WHERE last_error IS NOT NULL)
      + (SELECT count(*) FROM messages WHERE status = 'queued' AND attempts > 0)`,
  ],
  almoner_worker_seen_seconds: [
    "Time since a worker was last seen",
    sql`extract(epoch FROM now() - worker_seen_at) FROM installation`,
  ],
  almoner_backup_age_seconds: [
    "Age of the latest backup that was proved to restore",
    sql`extract(epoch FROM now() - started_at) FROM backups WHERE checked_at IS NOT NULL ORDER BY id DESC LIMIT 1`,
  ],
} as const;

function addInstallationGauges(registry: Registry): Gauge[] {
  const registers = [registry];
  const figures = Object.entries(FIGURES).map(
    ([name, [help, value]]) =>
      new Gauge({
        name,
        help,
        registers,
        async collect() {
          // The other metrics must still be served while the database is away.
          const isAway = (await currentProblems()).some(({ kind }) => kind === "database");
          const statement = sql`SELECT (SELECT ${value})::float8 AS value`;
          const rows = isAway ? [] : await query<{ value: number | null }>(statement).catch(() => []);
          this.set(rows[0]?.value ?? NaN);
        },
      }),
  );
  const problems = new Gauge({
    name: "almoner_problems",
    help: "1 for each kind of problem that the installation has",
    labelNames: ["kind"],
    registers,
    async collect() {
      const present = (await currentProblems()).map(({ kind }) => kind);
      for (const kind of PROBLEM_KINDS) this.set({ kind }, Number(present.includes(kind)));
    },
  });
  return [...figures, problems];
}

/** This process's figures and the whole installation's, in Prometheus's text format. */
export function prometheusText(): Promise<string> {
  const { registry } = metrics();
  shared("metrics.gauges", () => {
    collectDefaultMetrics({ register: registry });
    return addInstallationGauges(registry);
  });
  return registry.metrics();
}
