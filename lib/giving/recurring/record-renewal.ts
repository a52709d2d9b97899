import { subjectAt } from "@/lib/connections/accounts/connection";
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { twinOf } from "@/lib/connections/accounts/twins";
import { applyReportedReversals } from "@/lib/giving/refunds/apply-reported-reversals";
import { allocate, partsOf, toColumns } from "@/lib/input/allocations";
import { dayIn, formatDay, middayOf } from "@/lib/input/days";
import { db, query, sql, transaction, type Donation, type RecurringGift } from "@/lib/platform/db";
import { mailJob } from "@/lib/platform/queue";
import { derivedUuid } from "@/lib/platform/secrets";
import type { Transaction } from "@/lib/ports/gateway";
import { raise, withdraw } from "@/lib/records/attention/items";
import { recordEvent } from "@/lib/records/history/record-event";
import { describeRecurring, markPaidByBank, payerOf } from "./recurring-gift";

/** Made from the transaction, so that it is recorded once, and keeps its id and its receipt's after a restore. */
function renewalId(
  org: PaymentOrg,
  { mode, merchantKey }: RecurringGift,
  { transactionId }: Transaction,
): string {
  return derivedUuid([org.referencePrefix, mode, merchantKey, transactionId]);
}

/** Where we couldn't name the next day in time, a gift that comes back to life is billed for all that it missed. */
async function flagArrears(gift: RecurringGift, { id, orgId, giftDate }: Donation): Promise<void> {
  if (gift.status === "active") return;
  const paid = await db().donation.count({
    where: { recurringGiftId: gift.id, source: "renewal", status: "succeeded", giftDate },
  });
  if (paid < 2) return;
  const summary = `${describeRecurring(gift)}. It was charged more than once on ${formatDay(giftDate)}.`;
  await raise({
    orgId,
    kind: "charged_twice",
    subject: `${gift.id} ${giftDate}`,
    donationId: id,
    recurringGiftId: gift.id,
    summary,
  });
}

export async function recordRenewal(org: PaymentOrg, gift: RecurringGift, row: Transaction): Promise<void> {
  const { orgId, connectionId, mode, merchantKey } = gift;
  const amountCents = row.amountCents || gift.amountCents;
  const giftDate = row.day ?? dayIn(org.timeZone, row.at);
  const feeCents = amountCents === gift.amountCents ? gift.feeCents : 0;
  const sameCard = (row.last4 ?? gift.last4) === gift.last4;
  const method = row.isDebit ? "bank" : gift.method;
  const isPaid = method !== "bank" || (row.settled && !row.returned);
  const status = !row.approved ? "declined" : isPaid ? "succeeded" : "processing";
  if (method !== gift.method) await markPaidByBank(gift.id);
  const recorded = await transaction(async (tx) => {
    // Its donor may have been merged or erased since the poll read it.
    await query(sql`SELECT 1 FROM recurring_gifts WHERE id = ${gift.id}::uuid FOR SHARE`, tx);
    const present = await tx.recurringGift.findUniqueOrThrow({ where: { id: gift.id } });
    const { firstName, lastName, email } = payerOf(present);
    const isErased = email === "";
    const [renewal] = await tx.donation.createManyAndReturn({
      skipDuplicates: true,
      data: {
        ...{ orgId, connectionId, mode, merchantKey, firstName, lastName, amountCents, feeCents, giftDate },
        ...toColumns(allocate(partsOf(gift), amountCents, feeCents)),
        donorId: present.donorId,
        ...(!isErased && { email, cardToken: gift.cardToken, last4: row.last4 ?? (gift.last4 || null) }),
        id: renewalId(org, gift, row),
        recurringGiftId: gift.id,
        source: "renewal",
        ...{ status, method, clearedAt: method === "bank" && status === "succeeded" ? new Date() : null },
        transactionId: row.transactionId,
        approvalCode: row.approvalCode,
        processorMessage: row.message,
        cardType: sameCard ? gift.cardType : null,
        gaveAt: row.day ? middayOf(row.day) : row.at,
      },
    });
    if (!renewal) return undefined;
    const detail = {
      succeeded: "The gateway charged this renewal.",
      processing: "The gateway debited this renewal. It counts once it has settled.",
      declined: `The renewal was declined: ${row.message ?? "no reason was given"}`,
    }[status];
    const kind = row.approved ? "receipt" : "renewal-failed";
    const hasLetter = status === "declined" || (status === "succeeded" && !row.voided);
    const jobs = hasLetter ? [mailJob(`${kind}:${renewal.id}`, { kind, orgId, id: renewal.id })] : [];
    await recordEvent({ orgId, donationId: renewal.id }, { type: `donation.${status}`, detail, jobs }, tx);
    const seenBy = [connectionId, twinOf(org, connectionId)?.id ?? connectionId];
    await withdraw(
      orgId,
      ["only_at_gateway"],
      seenBy.map((id) => subjectAt(id, row.transactionId)),
      tx,
    );
    return renewal;
  });
  if (!recorded || !row.approved) return;
  await applyReportedReversals(recorded, [row]);
  await flagArrears(gift, recorded);
}
