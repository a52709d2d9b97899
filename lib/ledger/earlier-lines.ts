// How a gift's deposit lines were shown before there was a ledger. A journal that was exported then must open as it was.
import { allocate, partsOf } from "@/lib/input/allocations";
import type { Addition } from "./append";
import type { LineFact } from "./gift-facts";
import type { Plan } from "./post-gift";

/** A dispute or a return came wholly out of the funds, even beyond what was left of them. */
function takenFromFunds({ row }: Plan, { id, depositId, reportedCents }: LineFact): Addition[] {
  const cents = reportedCents ?? -row.amountCents;
  return allocate(partsOf(row), Math.abs(cents))
    .filter(({ amountCents }) => amountCents > 0)
    .map(({ fundId, amountCents }) => ({
      orgId: row.orgId,
      mode: row.mode,
      kind: "deposit",
      movement: id,
      isCorrection: false,
      debit: "unmatched",
      credit: "in_transit",
      cents: Math.sign(cents) * amountCents,
      fundId,
      connectionId: row.connectionId,
      donationId: row.id,
      depositId,
      day: row.giftDate,
    }));
}

/** The plan's additions, with its lines as they were. A refund that had failed was in no deposit. */
export function withEarlierLines(plan: Plan): Addition[] {
  const { facts, additions, posted } = plan;
  if (posted.length > 0 || additions.length === 0) return additions;
  const failedIds = facts.refunds.filter(({ status }) => status === "failed").map(({ id }) => id);
  const taken = facts.lines.filter(({ kind }) => kind === "dispute" || kind === "return");
  const replaced = [...taken, ...facts.lines.filter(({ refundId }) => failedIds.includes(refundId ?? ""))];
  return [
    ...additions.filter(
      ({ kind, movement }) => kind !== "deposit" || !replaced.some(({ id }) => id === movement),
    ),
    ...taken.flatMap((line) => takenFromFunds(plan, line)),
  ];
}
