import { unfinishedSql, type UnfinishedWork } from "@/lib/books/reconcile/unfinished-work";
import { isIdle } from "@/lib/connections/accounts/in-use";
import { offers } from "@/lib/connections/catalogue/registry";
import { abandonedAfterMs } from "@/lib/giving/lookups/timing";
import { db, query, sql, type Connection } from "@/lib/platform/db";
import { env } from "@/lib/platform/env";
import { connectionJob, queue, subjectJob, type Job } from "@/lib/platform/queue";
import { unlockAbandonedJobs } from "@/lib/platform/queue-internals";

const HOUR_MS = 3_600_000;

/**
 * A job that a killed worker held stays locked for hours, so work whose job has been held for `heldMs` is queued
 * afresh. If its worker is alive after all, the work is merely looked at twice.
 */
export async function requeueUnfinished(heldMs = abandonedAfterMs()): Promise<void> {
  const work = await query<UnfinishedWork>(sql`
    SELECT * FROM (${unfinishedSql()}) AS work WHERE NOT EXISTS (
      SELECT FROM graphile_worker.jobs
      WHERE key = task || ':' || work.id AND attempts < max_attempts
        AND (locked_at IS NULL OR locked_at BETWEEN now() - make_interval(secs => ${heldMs / 1000}) AND now() + interval '1 minute'))`);
  await queue(work.map((each) => subjectJob(each.task, each)));
  // These have no record to be queued from. No living worker holds one of theirs this long.
  await unlockAbandonedJobs(["send-mail", "send-text", "deliver-webhook", "copy-terms", "release-test"], 5);
}

async function dueAt(connection: Connection): Promise<Job[]> {
  const { credentials, checkedAt, syncedAt, comparedAt, createdAt } = connection;
  if (credentials === "missing") return [connectionJob("verify-gateway", connection)];
  // One that fails, and that nothing depends on, is only checked, once a day.
  const isDormant = credentials === "error" && (await isIdle(connection));
  const due = (task: Parameters<typeof connectionJob>[0], last: Date | null, hours: number): Job[] =>
    Date.now() - (last ?? createdAt).getTime() > hours * HOUR_MS ? [connectionJob(task, connection)] : [];
  const check = due("verify-gateway", checkedAt, credentials === "active" || isDormant ? 24 : 1);
  return isDormant || connection.kind === "message"
    ? check
    : [
        ...check,
        ...(offers(connection, "contracts") ? due("sync-contracts", syncedAt, 0.9) : []),
        ...due("compare-books", comparedAt, 23.9),
      ];
}

/** Goes by when each poll last succeeded, so one that failed or was missed is soon made up. */
export async function queueDuePolls(): Promise<void> {
  const connections = await db().connection.findMany({
    orderBy: [{ createdAt: "asc" }, { merchantKey: "asc" }, { mode: "asc" }],
  });
  const jobs: Job[] = [];
  for (const connection of connections) jobs.push(...(await dueAt(connection)));
  await queue(jobs);
}

/** A job for each organization, so that a large one delays no other. */
export async function queueBookChecks(): Promise<void> {
  const orgs = await db().organization.findMany({ select: { id: true }, orderBy: { id: "asc" } });
  await queue(
    orgs.map(({ id }) => ({ task: "check-books", payload: { orgId: id }, key: `check-books:${id}` })),
  );
}

export async function deleteExpired(): Promise<void> {
  const expired = { where: { expiresAt: { lt: new Date() } } };
  const retained = new Date(Date.now() - env().LOG_RETENTION_DAYS * 24 * HOUR_MS);
  await db().cardToken.deleteMany({ where: { createdAt: { lt: new Date(Date.now() - HOUR_MS) } } });
  await db().link.deleteMany(expired);
  await db().session.deleteMany(expired);
  await db().lease.deleteMany(expired);
  await db().throttle.deleteMany(expired);
  // Skipping locked rows keeps this from ever deadlocking with a gift.
  await query(sql`
    DELETE FROM risk_counters WHERE key IN (SELECT key FROM risk_counters WHERE expires_at < now() AND busy_until < now() FOR UPDATE SKIP LOCKED)`);
  await db().gatewayCall.deleteMany({ where: { at: { lt: retained } } });
  await db().providerEvent.deleteMany({ where: { receivedAt: { lt: retained }, handled: true } });
  await db().webhookDelivery.deleteMany({
    where: { createdAt: { lt: retained }, status: { not: "pending" } },
  });
}
