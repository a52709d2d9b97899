import type { HoldCall } from "@/lib/ports/deferred";
import type { Charge, Reversal } from "@/lib/ports/charges";
import { unknown, type ChargeOutcome, type Outcome, type Stage } from "@/lib/ports/outcomes";
import { request } from "./request";
import type { Client } from "./transport";
import { intent, partsOfToken, refund as refundShape, refundOf, saleOf, withId, type Intent } from "./wire";

/** In two steps, so that whatever goes wrong with the first, no money has moved. */
export async function charge(client: Client, sale: Charge, stage?: Stage): Promise<ChargeOutcome> {
  const { customer, paymentMethod } = partsOfToken(sale.token);
  const key = [sale.invoiceNumber, sale.attempt].filter(Boolean).join(":");
  const created = await request(client, withId, (stripe) =>
    stripe.paymentIntents.create(
      {
        amount: sale.amountCents,
        currency: "usd",
        customer,
        payment_method: paymentMethod,
        allowed_payment_method_types: [stage === "processing" ? "us_bank_account" : "card"],
        capture_method: stage === "held" ? "manual" : undefined,
        description: sale.description || "Donation",
        metadata: { invoice_number: sale.invoiceNumber, source: "Almoner" },
      },
      { idempotencyKey: `create:${key}` },
    ),
  );
  if (created.kind === "unknown") return { ...created, kind: "not_sent" };
  // The card or its customer was deleted in Stripe's dashboard.
  if (created.kind === "declined" && created.gone) return { ...created, remedy: "new_card" };
  if (created.kind !== "ok") return created;

  const confirmed = await request(client, intent, (stripe) =>
    stripe.paymentIntents.confirm(
      created.value.id,
      { off_session: true, expand: stage && ["latest_charge"] },
      { idempotencyKey: `confirm:${key}` },
    ),
  );
  if (confirmed.kind !== "ok") return confirmed;
  const { approved, transactionId, message = "", remedy, returned } = saleOf(confirmed.value) ?? {};
  if (approved === undefined) return unknown("unreadable", "the payment is not final");
  return approved && !returned
    ? { kind: "approved", transactionId, stage }
    : { kind: "declined", transactionId, message, remedy };
}

function ended(outcome: Outcome<Intent>, status: string): ChargeOutcome {
  if (outcome.kind !== "ok") return outcome;
  return outcome.value.status === status
    ? { kind: "approved", transactionId: outcome.value.id }
    : unknown("unreadable", "the payment is not final");
}

export async function capture(
  client: Client,
  { transactionId, amountCents, attempt }: HoldCall,
): Promise<ChargeOutcome> {
  const made = await request(client, intent, (stripe) =>
    stripe.paymentIntents.capture(
      transactionId,
      { amount_to_capture: amountCents },
      { idempotencyKey: `capture:${attempt}` },
    ),
  );
  return ended(made, "succeeded");
}

export async function release(client: Client, { transactionId, attempt }: HoldCall): Promise<ChargeOutcome> {
  const made = await request(client, intent, (stripe) =>
    stripe.paymentIntents.cancel(transactionId, {}, { idempotencyKey: `release:${attempt}` }),
  );
  return ended(made, "canceled");
}

export async function refund(
  client: Client,
  { transactionId, amountCents, invoiceNumber }: Reversal,
): Promise<ChargeOutcome> {
  const made = await request(client, refundShape, (stripe) =>
    stripe.refunds.create(
      { payment_intent: transactionId, amount: amountCents, metadata: { invoice_number: invoiceNumber } },
      { idempotencyKey: `refund:${invoiceNumber}` },
    ),
  );
  if (made.kind !== "ok") return made;
  const { voided, delay } = refundOf(made.value);
  return voided
    ? { kind: "declined", message: "Stripe could not send the money back." }
    : { kind: "approved", transactionId: made.value.id, delay };
}
