import { formatMoney } from "@/lib/input/money";
import { fullName } from "@/lib/input/text";
import { postGift } from "@/lib/ledger/post-gift";
import {
  query,
  sql,
  transaction,
  type Donation,
  type Refund,
  type RefundStatus,
  type Tx,
} from "@/lib/platform/db";
import { mailJob, subjectJob } from "@/lib/platform/queue";
import type { RefundDelay } from "@/lib/ports/outcomes";
import { raise, withdraw } from "@/lib/records/attention/items";
import { audit } from "@/lib/records/history/audit";
import { recordEvent } from "@/lib/records/history/record-event";

/** We don't know whether the provider has it. */
export const UNSETTLED: RefundStatus[] = ["pending", "unknown"];
/** It may yet be paid. */
export const UNPAID: RefundStatus[] = [...UNSETTLED, "accepted"];

export const PENDING_LOOKUP_SECONDS = 6 * 3600;

const ALLOWED_FROM: Record<Exclude<RefundStatus, "pending">, RefundStatus[]> = {
  unknown: ["pending"],
  accepted: [...UNSETTLED, "failed"],
  succeeded: [...UNPAID, "failed"],
  failed: UNPAID,
};

export interface RefundChange {
  status: keyof typeof ALLOWED_FROM;
  transactionId?: string;
  message?: string;
  actor?: string;
}

/** Everything that counts or changes a gift's refunds holds its row first, so two admins take turns. */
export async function lockGift(
  tx: Tx,
  orgId: number,
  id: string,
): Promise<(Donation & { refunds: Refund[] }) | null> {
  await query(sql`SELECT 1 FROM donations WHERE org_id = ${orgId} AND id = ${id}::uuid FOR UPDATE`, tx);
  return tx.donation.findFirst({
    where: { orgId, id },
    include: { refunds: { orderBy: { createdAt: "asc" } } },
  });
}

const SHORT_BALANCE = "The account’s balance is too low to pay it.";

/** What an approval makes of a refund. */
export function approvalOf({
  transactionId,
  delay,
}: {
  transactionId?: string;
  delay?: RefundDelay;
}): RefundChange {
  if (!delay) return { status: "succeeded", transactionId };
  return {
    status: "accepted",
    transactionId,
    message: delay === "short_balance" ? SHORT_BALANCE : undefined,
  };
}

export function describeRefund({ amountCents, transactionId }: Refund, gift: Donation): string {
  return `A refund of ${formatMoney(amountCents)} to ${fullName(gift)}${transactionId ? `, transaction ${transactionId}` : ""}.`;
}

const OUTCOMES = {
  accepted: "A refund is pending",
  succeeded: "Refunded a gift",
  failed: "A refund was not made",
};

/** The audit log has the request of each refund that was asked for here, so it gets what came of that. */
async function auditOutcome(tx: Tx, refund: Refund, gift: Donation): Promise<void> {
  const { orgId, actor, status, amountCents, message, idempotencyKey } = refund;
  if (!idempotencyKey || status === "pending" || status === "unknown") return;
  const detail = `${formatMoney(amountCents)} to ${fullName(gift)}, transaction ${gift.transactionId}`;
  await audit({ orgId, name: actor }, OUTCOMES[status], message ? `${detail}. ${message}` : detail, tx);
}

/** Once a dispute or a return has taken all that was left, any further refund would pay the donor twice. */
export async function warnAgainstRefunds(tx: Tx, gift: Donation): Promise<void> {
  const { id: donationId, orgId } = gift;
  await tx.attentionItem.deleteMany({
    where: {
      orgId,
      donationId,
      kind: { in: ["refund_voided", "refund_failed", "refund_pending"] },
      settledAt: null,
    },
  });
  for (const refund of await tx.refund.findMany({ where: { donationId, status: "accepted" } }))
    await raise(
      {
        orgId,
        kind: "refund_not_owed",
        subject: refund.id,
        donationId,
        summary: describeRefund(refund, gift),
      },
      tx,
    );
}

/** With `undoRefund`, the one place where a refund's state changes. */
export async function settleRefund(refund: Refund, change: RefundChange, tx?: Tx): Promise<boolean> {
  if (!tx) return transaction((own) => settleRefund(refund, change, own));
  const { id, orgId, donationId, amountCents } = refund;
  const { status, transactionId, message, actor = refund.actor } = change;
  const gift = await lockGift(tx, orgId, donationId);
  const [changed] = await tx.refund.updateManyAndReturn({
    where: { id, status: { in: ALLOWED_FROM[status] } },
    data: { status, transactionId, message: message ?? null },
  });
  if (!gift || !changed) return false;

  const subject = { orgId, donationId };
  const what = `${refund.isVoid ? "void" : "refund"} of ${formatMoney(amountCents)}`;
  if (status === "unknown") {
    const jobs = [subjectJob("resolve-refund", refund, 1)];
    await recordEvent(
      subject,
      { type: "note", detail: `The outcome of the ${what} is unknown, and will be looked up.`, jobs },
      tx,
    );
    return true;
  }
  await withdraw(orgId, ["unknown_refund", "refund_pending", "refund_not_owed"], [id], tx);
  await auditOutcome(tx, changed, gift);
  const { netCents } = await postGift(tx, donationId);
  if (status === "succeeded") {
    const jobs = [mailJob(`refund:${id}`, { kind: "refund", orgId, id })];
    await recordEvent(subject, { type: "donation.refunded", detail: `A ${what} was made.`, actor, jobs }, tx);
    return true;
  }
  const isPending = status === "accepted";
  const detail =
    `The ${what} ${isPending ? "is pending at the provider" : "was not made"}. ${message ?? ""}`.trim();
  const jobs = isPending ? [subjectJob("resolve-refund", refund, PENDING_LOOKUP_SECONDS)] : [];
  await recordEvent(subject, { type: "note", detail, actor, jobs }, tx);
  const concern = {
    ...subject,
    subject: id,
    summary: `${describeRefund(changed, gift)} ${message ?? ""}`.trim(),
  };
  if (isPending && netCents === 0 && gift.status !== "processing") await warnAgainstRefunds(tx, gift);
  else if (message === SHORT_BALANCE) await raise({ ...concern, kind: "refund_pending" }, tx);
  const wasPending = gift.refunds.some((each) => each.id === id && each.status === "accepted");
  if (wasPending && netCents > 0) await raise({ ...concern, kind: "refund_failed" }, tx);
  return true;
}

export const NEVER_APPEARED = "It never appeared in the gateway’s report.";
export const VOIDED = "It was voided at the gateway.";

/** The message of a refund that only staff say was made, until the provider has been asked. */
export const MARKED_BY_HAND = "Marked by hand.";

/** A refund that was made, and then failed or was voided. Without a transaction, one that the provider never had. */
export async function undoRefund(refund: Refund, transactionId: string | null, tx: Tx): Promise<void> {
  const { id, orgId, donationId, amountCents } = refund;
  const gift = await lockGift(tx, orgId, donationId);
  const [changed] = await tx.refund.updateManyAndReturn({
    where: { id, status: "succeeded" },
    data: { status: "failed", transactionId, message: transactionId ? VOIDED : NEVER_APPEARED },
  });
  if (!gift || !changed) return;
  await auditOutcome(tx, changed, gift);
  // If a dispute or a return has given the donor this money since, they are owed nothing.
  const isOwed = (await postGift(tx, donationId)).netCents > gift.netCents;
  const detail = `The refund of ${formatMoney(amountCents)} ${transactionId ? "was voided at the gateway" : "never appeared in the gateway’s report"}.`;
  const jobs = isOwed ? [mailJob(`refund-voided:${id}`, { kind: "refund-voided", orgId, id })] : [];
  await recordEvent({ orgId, donationId }, { type: "donation.refund_voided", detail, jobs }, tx);
  const summary = `${describeRefund(changed, gift)}${transactionId ? "" : ` ${NEVER_APPEARED}`}`;
  if (isOwed) await raise({ orgId, kind: "refund_voided", subject: id, donationId, summary }, tx);
}
