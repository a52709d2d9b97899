import { randomUUID } from "node:crypto";
import { withdraw } from "@/lib/records/attention/items";
import { audit } from "@/lib/records/history/audit";
import { recordEvent, SYSTEM, type EventType } from "@/lib/records/history/record-event";
import type { Part } from "@/lib/input/allocations";
import {
  transaction,
  type noJson,
  type RecurringGift,
  type RecurringStatus,
  type Tx,
} from "@/lib/platform/db";
import { mailJob, subjectJob, type Job, type RecurringNews } from "@/lib/platform/queue";
import { BILLING, describeRecurring, STANDING } from "./recurring-gift";

interface Rule {
  from: RecurringStatus[];
  /** Left out when the status stays. */
  to?: RecurringStatus;
  event: EventType;
  /** What the donor is mailed. */
  news?: RecurringNews;
}

const MOVES = {
  start: { from: ["pending"], to: "active", event: "recurring_gift.started", news: "started" },
  refuse: { from: ["pending"], to: "failed", event: "recurring_gift.failed", news: "failed" },
  change: { from: STANDING, event: "recurring_gift.changed", news: "changed" },
  reschedule: { from: ["active", "failing"], event: "recurring_gift.changed", news: "changed" },
  pause: { from: ["active", "failing"], to: "paused", event: "recurring_gift.paused", news: "paused" },
  resume: { from: ["paused", "suspended"], to: "active", event: "recurring_gift.resumed", news: "resumed" },
  fail: { from: ["active"], to: "failing", event: "recurring_gift.failing" },
  recover: { from: ["failing"], to: "active", event: "recurring_gift.changed" },
  suspend: {
    from: ["active", "failing"],
    to: "suspended",
    event: "recurring_gift.suspended",
    news: "suspended",
  },
  // Its contract was believed gone, and is there.
  revive: { from: ["cancelled", "failed"], to: "active", event: "recurring_gift.resumed", news: "revived" },
  revivePaused: { from: ["cancelled", "failed"], to: "paused", event: "recurring_gift.paused" },
  askToCancel: { from: ["pending", ...STANDING], to: "cancelling", event: "recurring_gift.cancelling" },
  // Only ever made when the gateway, or an admin who looked there, says that the contract is gone, or there is none.
  cancel: {
    from: [...STANDING, "cancelling"],
    to: "cancelled",
    event: "recurring_gift.cancelled",
    news: "cancelled",
  },
} satisfies Record<string, Rule>;

export type Move = keyof typeof MOVES;

export function mayMove(status: RecurringStatus, move: Move): boolean {
  const { from }: Rule = MOVES[move];
  return from.includes(status);
}

export type MoveData = Partial<Omit<RecurringGift, "status" | "payer" | "allocations">> & {
  allocations?: Part[] | typeof noJson;
};

interface Details {
  detail: string;
  actor?: string;
  data?: MoveData;
}

/** The one place where a recurring gift's state changes. False when its present state did not allow the move. */
export async function moveRecurringGift(
  gift: Pick<RecurringGift, "id" | "orgId">,
  move: Move,
  details: Details,
  tx?: Tx,
): Promise<boolean> {
  if (!tx) return transaction((own) => moveRecurringGift(gift, move, details, own));
  const { id, orgId } = gift;
  const { from, to, event, news }: Rule = MOVES[move];
  const ended = to === "cancelled" || to === "failed";
  // What the donor is told of is also what a restore must not undo.
  const changesTerms = news !== undefined && move !== "start";
  const [moved] = await tx.recurringGift.updateManyAndReturn({
    where: { id, orgId, status: { in: from } },
    data: {
      status: to,
      attempts: 0,
      message: null,
      waitUntil: null,
      ...(move !== "change" && { failingSince: null }),
      ...((ended || to === "paused" || to === "suspended") && { nextChargeDate: null }),
      ...(ended && { endedAt: new Date(), behindSince: null }),
      ...(to === "cancelling" && { cancelAsked: true }),
      ...details.data,
    },
  });
  if (!moved) return false;
  const copiesTerms = moved.ownSchedule && changesTerms;
  if (copiesTerms) await tx.recurringGift.update({ where: { id }, data: { changedAt: new Date() } });
  if (moved.ownSchedule && !BILLING.includes(moved.status)) await withdrawHolds(tx, moved);
  if (ended) {
    await tx.recurringChange.deleteMany({ where: { recurringGiftId: id } });
    await withdraw(orgId, ["contract_stuck", "contract_differs", "renewal_overdue"], [id], tx);
  }

  if (move === "cancel" && moved.cancelAsked)
    await audit(
      { orgId, name: details.actor ?? SYSTEM },
      "Cancelled a recurring gift",
      describeRecurring(moved),
      tx,
    );

  const jobs: Job[] = news ? [mailJob(randomUUID(), { kind: "recurring", news, orgId, id })] : [];
  if (copiesTerms) jobs.push(subjectJob("copy-terms", moved));
  if (to === "cancelling") jobs.push(subjectJob("advance-recurring", gift, 5));
  await recordEvent(
    { orgId, recurringGiftId: id },
    { type: event, detail: details.detail, actor: details.actor, jobs },
    tx,
  );
  return true;
}

export async function withdrawHolds(
  tx: Tx,
  { id, orgId }: Pick<RecurringGift, "id" | "orgId">,
): Promise<void> {
  await tx.attentionItem.deleteMany({
    where: { orgId, kind: "renewal_held", recurringGiftId: id, settledAt: null },
  });
}
