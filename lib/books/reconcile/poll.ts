import { hasCredentials, subjectAt, type PaymentConnection } from "@/lib/connections/accounts/connection";
import { isIdle, reliesOnReports } from "@/lib/connections/accounts/in-use";
import { whereAt, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { syncContracts } from "@/lib/giving/recurring/sync-contracts";
import { db, query, sql, type Connection } from "@/lib/platform/db";
import { BUSY, withLease } from "@/lib/platform/lease";
import { log } from "@/lib/platform/log";
import { connectionJob, type Job } from "@/lib/platform/queue";
import { isBlocked, notSent, ok, type Outcome } from "@/lib/ports/outcomes";
import { raise, withdraw } from "@/lib/records/attention/items";
import { compareBooks } from "./compare-books";
import { voidImportedCopies } from "./void-imported-copies";

/** A poll that fails is tried every quarter of an hour. */
const FAILURES_BEFORE_ALERT = 3;

const POLLS = {
  "sync-contracts": { run: syncContracts, counter: "syncFailures", what: "The contracts" },
  "compare-books": { run: compareBooks, counter: "compareFailures", what: "The report of transactions" },
} as const;

type PollKind = keyof typeof POLLS;

function flag(
  poll: PollKind,
  org: PaymentOrg,
  { id }: PaymentConnection,
  kind: "poll_blocked" | "poll_failing",
  problem: string,
): Promise<void> {
  const summary = `${whereAt(org, id)}${POLLS[poll].what} could not be read. ${problem}`;
  return raise({ orgId: org.id, kind, subject: subjectAt(id, poll), summary });
}

/** A proxy that allows no polls loses nothing where Almoner charges every renewal itself. */
async function matters(connection: PaymentConnection, blocked: boolean): Promise<boolean> {
  return !(await isIdle(connection)) && (!blocked || (await reliesOnReports(connection)));
}

/** Puts a poll that keeps failing on the attention list, and takes it off when one works. */
async function noteOutcome(
  kind: PollKind,
  org: PaymentOrg,
  connection: PaymentConnection,
  problem: string | null,
  blocked = false,
): Promise<void> {
  const { counter } = POLLS[kind];
  const [status] = await db().connection.updateManyAndReturn({
    where: { id: connection.id },
    data: { [counter]: problem ? { increment: 1 } : 0 },
  });
  if (!problem || !status || !(await matters(connection, blocked)))
    return withdraw(org.id, ["poll_failing", "poll_blocked"], [subjectAt(connection.id, kind)]);
  if (!blocked && status[counter] < FAILURES_BEFORE_ALERT) return;
  await flag(kind, org, connection, blocked ? "poll_blocked" : "poll_failing", problem);
}

/** For a single call of the kind that a poll makes. One page doesn't prove that paging works, so it clears nothing. */
export async function noteBlockedPoll(
  kind: PollKind,
  org: PaymentOrg,
  connection: PaymentConnection,
  outcome: Outcome<unknown>,
): Promise<void> {
  if (outcome.kind !== "ok" && isBlocked(outcome) && (await matters(connection, true)))
    await flag(kind, org, connection, "poll_blocked", outcome.message);
}

/** One poll of a kind at a time for a connection, across processes. */
export async function poll(
  kind: PollKind,
  org: PaymentOrg,
  connection: PaymentConnection,
  waitMs: number,
): Promise<Outcome<unknown>> {
  if (!hasCredentials(connection)) return ok(null);
  const work = async (): Promise<Outcome<unknown>> => {
    const outcome = await POLLS[kind].run(org, connection).catch(async (err: unknown) => {
      log().error({ err, orgId: org.id, connectionId: connection.id, kind }, "A poll failed");
      await noteOutcome(kind, org, connection, "Almoner itself failed; the server’s log has the details.");
      throw err;
    });
    await noteOutcome(
      kind,
      org,
      connection,
      outcome.kind === "ok" ? null : outcome.message,
      isBlocked(outcome),
    );
    // Even a poll that failed may have recorded some gifts.
    await voidImportedCopies(connection);
    return outcome;
  };
  const outcome = await withLease(`${kind}:${connection.id}`, work, waitMs);
  return outcome === BUSY ? notSent("timeout") : outcome;
}

/** For when somebody wants the books compared now. */
export function pollJobs(connections: Pick<Connection, "id" | "orgId">[]): Job[] {
  return connections.flatMap((each) => [
    connectionJob("sync-contracts", each),
    connectionJob("compare-books", each),
  ]);
}

/** Whether one of an organization's comparisons is waiting for a worker, or under way. */
export async function isComparing(orgId: number): Promise<boolean> {
  const jobs = await query(sql`
    SELECT FROM graphile_worker.jobs WHERE run_at <= now() AND attempts <= 1
      AND key IN (SELECT 'compare-books:' || id FROM connections WHERE org_id = ${orgId})`);
  return jobs.length > 0;
}
