import { z } from "zod";
import { book, DISPUTE_FEE } from "./balance";
import { emit } from "./events";
import type { Objects } from "./objects";
import { integer, metadata, read, StripeFailure } from "./protocol";
import { add, DAY, get, nowOf, type Account } from "./state";

type Dispute = Objects["dispute"];
type Refund = Objects["refund"];

function paidCharge(account: Account, intentId: string): Objects["charge"] {
  const intent = get(account, "payment_intent", intentId);
  if (intent.status !== "succeeded")
    throw new StripeFailure(400, "This PaymentIntent has no successful charge.");
  return get(account, "charge", intent.latest_charge);
}

const disputesOf = (account: Account, intentId: string): Dispute[] =>
  Object.values(account.objects.dispute).filter(({ payment_intent }) => payment_intent === intentId);

const hasTakenMoney = ({ status, payment_method_details: details }: Dispute): boolean =>
  status === "needs_response" || status === "lost" || details?.card.case_type === "resolution";

const PENDING_REASONS = {
  succeed: undefined,
  short_balance: "insufficient_funds",
  slow: "processing",
} as const;

/** A refund that waits for the balance has not been taken from it. */
const isEntered = (refund: Refund): boolean => refund.pending_reason !== "insufficient_funds";

export function createRefund(account: Account, params: unknown): Refund {
  const asked = read(params, { payment_intent: z.string(), amount: integer.min(1).optional(), metadata });
  const charge = paidCharge(account, asked.payment_intent);
  const left = charge.amount_captured - charge.amount_refunded;
  const { amount = left } = asked;
  if (disputesOf(account, asked.payment_intent).some(hasTakenMoney))
    throw new StripeFailure(400, "This charge has been charged back, and can't be refunded.", {
      code: "charge_disputed",
    });
  if (left === 0)
    throw new StripeFailure(400, "This charge has already been refunded.", {
      code: "charge_already_refunded",
    });
  if (amount < left && charge.payment_method_details.type === "us_bank_account")
    throw new StripeFailure(400, "A bank debit can only be refunded in full.");
  if (amount > left)
    throw new StripeFailure(400, "The refund is greater than the unrefunded amount of the charge.");
  const pendingReason = PENDING_REASONS[account.settings.refunds ?? "succeed"];
  const refund = add(account, "refund", {
    ...asked,
    amount,
    currency: charge.currency,
    status: pendingReason ? "pending" : "succeeded",
    pending_reason: pendingReason,
    charge: charge.id,
  });
  Object.assign(charge, { amount_refunded: charge.amount_refunded + amount, refunded: amount === left });
  if (isEntered(refund)) book(account, "refund", refund.id, -amount);
  emit(account, "refund.created", refund);
  emit(account, "charge.refunded", charge);
  return refund;
}

/** A pending refund goes through. */
export function finishRefund(account: Account, id: string): Refund {
  const refund = get(account, "refund", id);
  if (refund.status !== "pending")
    throw new StripeFailure(400, `This refund has a status of ${refund.status}.`);
  if (!isEntered(refund)) book(account, "refund", refund.id, -refund.amount);
  refund.status = "succeeded";
  delete refund.pending_reason;
  emit(account, "refund.updated", refund);
  return refund;
}

/** The donor's bank sends a refund back, or a pending one is given up. */
export function failRefund(account: Account, id: string): void {
  const refund = get(account, "refund", id);
  if (refund.status !== "succeeded" && refund.status !== "pending") return;
  const charge = get(account, "charge", refund.charge);
  Object.assign(charge, { amount_refunded: charge.amount_refunded - refund.amount, refunded: false });
  if (isEntered(refund)) book(account, "refund_failure", refund.id, refund.amount);
  refund.status = "failed";
  delete refund.pending_reason;
  emit(account, "refund.failed", refund);
}

const FIRST_STATUSES = {
  chargeback: "needs_response",
  inquiry: "warning_needs_response",
  resolution: "prevented",
  block: "prevented",
} as const;

/** With no amount it is for what was not refunded, or for the whole of a charge that was refunded in full. */
function addDispute(
  account: Account,
  intentId: string,
  caseType: keyof typeof FIRST_STATUSES,
  amount?: number,
): Dispute {
  const charge = paidCharge(account, intentId);
  if (amount !== undefined && (amount < 1 || amount > charge.amount_captured))
    throw new StripeFailure(400, "A dispute must be for some or all of its charge.");
  const paidBy = charge.payment_method_details;
  const status = FIRST_STATUSES[caseType];
  if (status === "prevented" && paidBy.type !== "card")
    throw new StripeFailure(400, "Only a card's dispute can be prevented.");
  charge.disputed = true;
  return add(account, "dispute", {
    amount: amount ?? (charge.amount_captured - charge.amount_refunded || charge.amount_captured),
    currency: charge.currency,
    charge: charge.id,
    payment_intent: intentId,
    reason: "fraudulent",
    status,
    evidence_details: { due_by: status === "prevented" ? null : nowOf(account) + 14 * DAY },
    payment_method_details:
      paidBy.type === "card"
        ? { type: "card", card: { brand: paidBy.card.brand, case_type: caseType } }
        : undefined,
  });
}

export function openDispute(account: Account, intentId: string, isInquiry = false, amount?: number): Dispute {
  const dispute = addDispute(account, intentId, isInquiry ? "inquiry" : "chargeback", amount);
  if (!isInquiry) book(account, "adjustment", dispute.id, -dispute.amount, DISPUTE_FEE);
  emit(account, "charge.dispute.created", dispute);
  return dispute;
}

/** A dispute that never becomes a chargeback: a `resolution` refunds the cardholder, and a `block` moves nothing. */
export function preventDispute(
  account: Account,
  intentId: string,
  caseType: "resolution" | "block",
  amount?: number,
): Dispute {
  const dispute = addDispute(account, intentId, caseType, amount);
  if (caseType === "resolution") book(account, "adjustment", dispute.id, -dispute.amount);
  emit(account, "charge.dispute.created", dispute);
  return dispute;
}

/** With none open, a card's dispute that was lost can still be won. A bank's return is final. */
export function closeDispute(account: Account, intentId: string, outcome: "won" | "lost"): Dispute {
  const disputes = disputesOf(account, intentId);
  const canWinLate =
    outcome === "won" && paidCharge(account, intentId).payment_method_details.type === "card";
  const dispute =
    disputes.findLast(({ status }) => status.endsWith("needs_response")) ??
    disputes.findLast(({ status }) => canWinLate && status === "lost");
  if (!dispute) throw new StripeFailure(400, "This payment has no open dispute.");
  dispute.status = dispute.status === "warning_needs_response" ? "warning_closed" : outcome;
  if (dispute.status === "won") book(account, "adjustment", dispute.id, dispute.amount);
  emit(account, "charge.dispute.closed", dispute);
  return dispute;
}
