// An account at the Stripe simulator, seen as an account like any other. See payments.ts.
import { catchUp } from "@/simulator/stripe/api";
import { StripeFailure } from "@/simulator/stripe/protocol";
import { setKeys } from "@/simulator/stripe/state";
import type { PaymentState } from "../model/money";

const STATUSES = {
  succeeded: "paid",
  processing: "processing",
  requires_capture: "held",
  canceled: "released",
};

const total = (objects) => objects.reduce((sum, { amount }) => sum + amount, 0);

const hasTakenMoney = ({ status, payment_method_details: details }) =>
  ["needs_response", "lost"].includes(status) || details?.card.case_type === "resolution";

function stateOf({ intent, charge, isDebit, refunds, disputes }): PaymentState {
  const state = {
    id: intent.id,
    cents: charge.amount_captured || charge.amount,
    refundedCents: total(refunds.filter(({ status }) => status === "succeeded")),
    disputedCents: total(disputes.filter(hasTakenMoney)),
    wasPaid: intent.status === "succeeded",
  };
  // A debit that fails after it has settled comes back as a dispute.
  const reason = isDebit && (disputes[0]?.reason ?? charge.failure_code);
  if (reason) return { ...state, status: "returned", lacksFunds: reason === "insufficient_funds" };
  return { ...state, status: STATUSES[intent.status] };
}

/** Undefined when Stripe's dashboard refuses. */
export function unlessStripeRefuses<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof StripeFailure)) throw error;
  }
}

export function newStripeAccount(life, name: string) {
  const keys = { secretKey: `sk_live_${name}`, webhookSecret: `whsec_${name}` };
  const stripe = setKeys(life.stripeWorld, keys);
  // The clock stands still, so every request would be in the same second.
  Object.assign(stripe.settings, { events: "hold", rateLimit: Infinity, maxPageSize: 40 });
  const { objects } = stripe;
  const byCharge = new Map();
  const read = { serial: 0, charge: 0, refund: 0, dispute: 0 };

  function unread(kind: string) {
    const fresh = Object.values(objects[kind]).slice(read[kind]);
    read[kind] += fresh.length;
    return fresh;
  }

  function paymentOf(charge) {
    const intent = objects.payment_intent[charge.payment_intent];
    const page = life.owners.get(intent.id);
    const isDebit = charge.payment_method_details.type !== "card";
    const isDeclined = !isDebit && !charge.paid;
    const payment = {
      id: intent.id,
      agreement: (page ?? life.owners.get(intent.customer)).agreement,
      at: charge.created * 1000,
      cents: charge.amount,
      method: charge.payment_method,
      last4: charge.payment_method_details[charge.payment_method_details.type].last4,
      invoice: intent.metadata.invoice_number,
      decline: isDeclined
        ? (stripe.behaviours[charge.payment_method].decline ?? charge.failure_code)
        : undefined,
      isDebit,
      isHold: intent.capture_method === "manual",
      isRenewal: !page?.isForSale,
      byDonor: Boolean(page),
      intent,
      charge,
      refunds: [],
      disputes: [],
      state: () => stateOf(payment),
    };
    byCharge.set(charge.id, payment);
    return payment;
  }

  return {
    provider: "stripe",
    key: stripe.id,
    hasContracts: false,
    stripe,
    settings: { gateway: "stripe", config: { ...keys, baseUrl: life.stripeUrl, bankDebits: true } },
    catchUp: () => catchUp(stripe),
    newPayments() {
      if (read.serial === stripe.serial) return [];
      read.serial = stripe.serial;
      const payments = unread("charge").map(paymentOf);
      for (const refund of unread("refund")) byCharge.get(refund.charge).refunds.push(refund);
      for (const dispute of unread("dispute")) byCharge.get(dispute.charge).disputes.push(dispute);
      return payments;
    },
    payouts: () =>
      Object.values(objects.payout).map(({ id, amount, status }) => ({
        id,
        cents: amount,
        failed: status === "failed",
      })),
    hasRefund: (invoice: string) =>
      Object.values(objects.refund).some(
        ({ metadata, status }) => metadata?.invoice_number === invoice && status === "succeeded",
      ),
    setMethod(id: string, problem?: string) {
      stripe.behaviours[id] = { decline: { "no funds": "insufficient_funds", lost: "lost_card" }[problem] };
    },
  };
}
