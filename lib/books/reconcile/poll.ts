import { raise, withdraw } from "@/lib/records/attention/items";
import type { PaymentOrg } from "@/lib/records/orgs/find-org";
import { isBlocked, notSent, type Outcome } from "@/lib/ports/outcomes";
import { db } from "@/lib/platform/db";
import { BUSY, withLease } from "@/lib/platform/lease";
import { log } from "@/lib/platform/log";
import { syncContracts } from "@/lib/giving/recurring/sync-contracts";
import { compareBooks } from "./compare-books";

/** A poll that fails is tried every quarter of an hour. */
const FAILURES_BEFORE_ALERT = 3;

const POLLS = {
  "sync-contracts": { run: syncContracts, counter: "syncFailures", what: "The contracts" },
  "compare-books": { run: compareBooks, counter: "compareFailures", what: "The report of transactions" },
} as const;

type PollKind = keyof typeof POLLS;

function flag(
  orgId: number,
  poll: PollKind,
  kind: "poll_blocked" | "poll_failing",
  problem: string,
): Promise<void> {
  return raise({ orgId, kind, subject: poll, summary: `${POLLS[poll].what} could not be read. ${problem}` });
}

/** Puts a poll that keeps failing on the attention list, and takes it off when one works. */
async function noteOutcome(
  orgId: number,
  kind: PollKind,
  problem: string | null,
  blocked = false,
): Promise<void> {
  const { counter } = POLLS[kind];
  const status = await db().gatewayStatus.update({
    where: { orgId },
    data: { [counter]: problem ? { increment: 1 } : 0 },
  });
  if (!problem) return withdraw(orgId, ["poll_failing", "poll_blocked"], [kind]);
  if (!blocked && status[counter] < FAILURES_BEFORE_ALERT) return;
  await flag(orgId, kind, blocked ? "poll_blocked" : "poll_failing", problem);
}

/** For a single call of the kind that a poll makes. One page doesn't prove that paging works, so it clears nothing. */
export async function noteBlockedPoll(
  orgId: number,
  kind: PollKind,
  outcome: Outcome<unknown>,
): Promise<void> {
  if (outcome.kind !== "ok" && isBlocked(outcome)) await flag(orgId, kind, "poll_blocked", outcome.message);
}

/** One poll of a kind at a time for an organization, across processes. */
export async function poll(kind: PollKind, org: PaymentOrg, waitMs: number): Promise<Outcome<unknown>> {
  const work = async (): Promise<Outcome<unknown>> => {
    const outcome = await POLLS[kind].run(org).catch(async (err: unknown) => {
      log().error({ err, orgId: org.id, kind }, "A poll failed");
      await noteOutcome(org.id, kind, "Almoner itself failed; the server’s log has the details.");
      throw err;
    });
    await noteOutcome(org.id, kind, outcome.kind === "ok" ? null : outcome.message, isBlocked(outcome));
    return outcome;
  };
  const outcome = await withLease(`${kind}:${org.id}`, work, waitMs);
  return outcome === BUSY ? notSent("timeout") : outcome;
}
