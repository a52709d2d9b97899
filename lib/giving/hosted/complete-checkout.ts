// What follows from a visit that the provider says is complete. Each step is safe to run twice.
import { z } from "zod";
import { placeOf } from "@/lib/connections/accounts/connection";
import { connectionById, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { syncPayment } from "@/lib/giving/gifts/follow-gift";
import { APPROVALS, settleGift } from "@/lib/giving/gifts/settle-gift";
import { confirmAuthorization } from "@/lib/giving/instruments/authorizations";
import { CHARGED, describeGift, WAITING } from "@/lib/giving/lookups/look-up-invoice";
import { HOLD_MS } from "@/lib/giving/lookups/timing";
import { advanceRecurringGift } from "@/lib/giving/recurring/advance";
import { createRecurringGift } from "@/lib/giving/recurring/create-recurring-gift";
import { payerSchema, recurringGiftById, STANDING } from "@/lib/giving/recurring/recurring-gift";
import { renew } from "@/lib/giving/renewals/renew";
import { dayIn, FREQUENCIES } from "@/lib/input/days";
import { formatDecimal } from "@/lib/input/money";
import { recordTransaction } from "@/lib/ledger/provider-transactions";
import { db, transaction, type Checkout, type Donation } from "@/lib/platform/db";
import type { SessionCard, SessionPayment } from "@/lib/ports/hosted";
import { notSent, ok, unknown, type Outcome } from "@/lib/ports/outcomes";
import { raise } from "@/lib/records/attention/items";
import { upsertDonor } from "@/lib/records/donors/upsert-donor";
import { endCheckout } from "./end-checkout";

const laterStartSchema = z.object({
  payer: payerSchema,
  parts: z.array(z.object({ fundId: z.string(), amountCents: z.int() })),
  frequency: z.enum(FREQUENCIES),
  amountCents: z.int(),
  feeCents: z.int(),
  startDate: z.string(),
  note: z.string(),
  method: z.string().default("card"),
  routing: z.string().optional(),
  /** Chosen beforehand, so that a gift that is made again after a restore finds its renewals. */
  reference: z.string(),
});
export type LaterStart = z.output<typeof laterStartSchema>;

function flagDifference(checkout: Checkout, gift: Donation, payment?: SessionPayment): Promise<void> {
  const paid = payment
    ? `${formatDecimal(payment.amountCents)} ${payment.currency}, as transaction ${payment.transactionId}`
    : "nothing";
  return transaction(async (tx) => {
    await endCheckout(tx, checkout, "differs");
    if (payment) {
      const { transactionId, amountCents, at } = payment;
      await tx.checkout.update({ where: { id: checkout.id }, data: { transactionId } });
      const connection = { id: checkout.connectionId, orgId: checkout.orgId };
      await recordTransaction(connection, { kind: "sale", providerId: transactionId, amountCents, at }, tx);
    }
    const summary = `${describeGift(gift)}. The page took ${paid}.`;
    await raise(
      { orgId: gift.orgId, kind: "checkout_differs", subject: gift.id, donationId: gift.id, summary },
      tx,
    );
  });
}

async function recordPayment(
  org: PaymentOrg,
  gift: Donation,
  payment: SessionPayment,
  { token, ...card }: SessionCard,
): Promise<Donation> {
  const { id, orgId } = gift;
  const { transactionId, at, isReversed, stage, lapsesAt } = payment;
  // It is dated when it was paid, which across midnight may be another tax year.
  await db().donation.update({
    where: { id },
    data: { giftDate: dayIn(org.timeZone, at), ...(gift.email && { ...card, cardToken: token }) },
  });
  if (stage === "held")
    await db().hold.updateMany({
      where: { donationId: id },
      data: { lapsesAt: lapsesAt ?? new Date(at.getTime() + HOLD_MS) },
    });
  if (gift.frequency && !token && isReversed)
    await db().donation.update({ where: { id }, data: { frequency: null } });
  else if (gift.frequency && !token) {
    await raise({
      orgId,
      kind: "contract_failed",
      subject: id,
      donationId: id,
      summary: `${describeGift(gift)}. The card was not saved.`,
    });
    await db().donation.update({ where: { id }, data: { frequency: null } });
  }
  const change = {
    status: stage ?? "succeeded",
    detail: `The donor ${stage ? "agreed" : "paid"} on the provider’s page.${stage ? ` ${APPROVALS[stage]}` : ""}`,
    transactionId,
  } as const;
  await settleGift(org, gift, change, { late: gift.status !== "awaiting", refunded: isReversed });
  return db().donation.findUniqueOrThrow({ where: { id } });
}

async function replaceCard(
  org: PaymentOrg,
  { actor, id: checkoutId }: Checkout,
  id: string,
  { token: cardToken, ...card }: SessionCard,
): Promise<Outcome<unknown>> {
  const gift = await recurringGiftById(org.id, id);
  if (!cardToken || cardToken === gift.cardToken || !STANDING.includes(gift.status)) return ok(null);
  await transaction((tx) => confirmAuthorization(tx, checkoutId, id));
  const data = { recurringGiftId: id, change: { kind: "card", cardToken, ...card }, actor };
  const { count } = await db().recurringChange.createMany({ data, skipDuplicates: true });
  const outcome = await advanceRecurringGift(org, id);
  // Another change was waiting, and went first.
  return count > 0 ? outcome : notSent("timeout");
}

async function startLater(
  org: PaymentOrg,
  checkout: Checkout,
  { token, ...card }: SessionCard,
): Promise<Outcome<unknown>> {
  if (!token) return unknown("unreadable", "no saved card");
  const agreed = laterStartSchema.parse(checkout.laterStart);
  const connection = connectionById(org, checkout.connectionId);
  const id = await transaction(async (tx) => {
    if (!(await endCheckout(tx, checkout, "complete"))) return undefined;
    const restored = await tx.connection.findFirst({
      where: { id: connection.id, restoredAt: { gt: checkout.createdAt } },
    });
    const recurringGiftId = await createRecurringGift(tx, org, {
      ...agreed,
      orgId: org.id,
      donorId: await upsertDonor(org.id, agreed.payer, tx),
      card: { ...placeOf(connection), ...card, token, method: agreed.method },
      creation: restored ? "look_only" : "not_sent",
    });
    await tx.checkout.update({ where: { id: checkout.id }, data: { recurringGiftId } });
    await confirmAuthorization(tx, checkout.id, recurringGiftId);
    return recurringGiftId;
  });
  return id ? advanceRecurringGift(org, id) : ok(null);
}

export async function completeCheckout(
  org: PaymentOrg,
  checkout: Checkout,
  card: SessionCard,
  payment?: SessionPayment,
): Promise<Outcome<unknown>> {
  const { donationId, recurringGiftId, connectionId } = checkout;
  if (checkout.laterStart) return startLater(org, checkout, card);
  if (donationId) {
    let gift = await db().donation.findUniqueOrThrow({ where: { id: donationId } });
    if (payment?.amountCents !== gift.amountCents || payment.currency !== "USD")
      return flagDifference(checkout, gift, payment).then(ok);
    if (![...CHARGED, ...WAITING, "released"].includes(gift.status))
      gift = await recordPayment(org, gift, payment, card);
    if (gift.frequency && gift.recurringGiftId) await advanceRecurringGift(org, gift.recurringGiftId);
    // The event of its refund, or of its next step, came first, and found no gift.
    const synced =
      payment.isReversed || payment.hasMoved
        ? await syncPayment(org, connectionId, payment.transactionId)
        : ok(null);
    if (synced.kind !== "ok") return synced;
  }
  const replaced = recurringGiftId ? await replaceCard(org, checkout, recurringGiftId, card) : ok(null);
  if (replaced.kind !== "ok") return replaced;
  if (recurringGiftId && donationId) await renew(org, recurringGiftId);
  await endCheckout(db(), checkout, "complete");
  return ok(null);
}
