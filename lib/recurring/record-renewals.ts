import { recordEvent } from "@/lib/history/record-event";
import { addDays, dayIn, middayOf, utcDay } from "@/lib/input/days";
import type { PaymentOrg } from "@/lib/orgs/find-org";
import type { PaymentGateway, Transaction } from "@/lib/payments/gateway";
import { ok, type Outcome } from "@/lib/payments/outcomes";
import { allPages } from "@/lib/payments/pages";
import { db, transaction, type RecurringGift } from "@/lib/platform/db";
import { mailJob } from "@/lib/platform/queue";
import { payerOf } from "./recurring-gift";

export interface Renewals {
  paid: number;
  declined: number;
  /** The message of the newest renewal when it was declined; null when it was paid or there is none. */
  latestDecline: string | null;
}

async function recordRenewal(org: PaymentOrg, gift: RecurringGift, row: Transaction): Promise<void> {
  const { orgId, donorId, fundId, mode, merchantKey, cardToken } = gift;
  const { firstName, lastName, email } = payerOf(gift);
  const amountCents = row.amountCents || gift.amountCents;
  const giftDate = row.day ?? dayIn(org.timeZone, row.at);
  const sameCard = (row.last4 ?? gift.last4) === gift.last4;
  await transaction(async (tx) => {
    const [renewal] = await tx.donation.createManyAndReturn({
      skipDuplicates: true,
      data: {
        ...{
          orgId,
          donorId,
          fundId,
          mode,
          merchantKey,
          cardToken,
          firstName,
          lastName,
          email,
          amountCents,
          giftDate,
        },
        recurringGiftId: gift.id,
        source: "renewal",
        status: row.approved ? "succeeded" : "declined",
        feeCents: amountCents === gift.amountCents ? gift.feeCents : 0,
        transactionId: row.transactionId,
        approvalCode: row.approvalCode,
        processorMessage: row.message,
        last4: row.last4 ?? gift.last4,
        cardType: sameCard ? gift.cardType : null,
        gaveAt: row.day ? middayOf(row.day) : row.at,
      },
    });
    if (!renewal) return;
    const kind = row.approved ? "receipt" : "renewal-failed";
    const event = row.approved
      ? ({ type: "donation.succeeded", detail: "The gateway charged this renewal." } as const)
      : ({
          type: "donation.declined",
          detail: `The renewal was declined: ${row.message ?? "no reason was given"}`,
        } as const);
    await recordEvent(
      { orgId, donationId: renewal.id },
      { ...event, jobs: [mailJob(`${kind}:${renewal.id}`, { kind, orgId, id: renewal.id })] },
      tx,
    );
  });
}

/** Asks for one contract's transactions, and records each that the books lack. Any downtime is caught up. */
export async function recordRenewals(
  org: PaymentOrg,
  gateway: PaymentGateway,
  gift: RecurringGift,
  contractKey: string,
): Promise<Outcome<Renewals>> {
  const search = { from: addDays(utcDay(gift.createdAt), -1), contractKey };
  const report = await allPages(
    (page) => gateway.listTransactions(search, page),
    // The customer is checked in case the gateway ignores the contract filter. Our own sales are no renewals.
    (row) =>
      (row.type === "renewal" ||
        (row.type === "sale" &&
          row.customerKey === gift.customerKey &&
          !row.invoiceNumber?.startsWith(org.referencePrefix))) &&
      row.approved !== undefined &&
      (row.customerKey ?? gift.customerKey) === gift.customerKey,
  );
  if (report.kind !== "ok") return report;

  const rows = [...new Map(report.value.map((row) => [row.transactionId, row])).values()].sort(
    (a, b) => (a.at?.getTime() ?? 0) - (b.at?.getTime() ?? 0),
  );
  const recorded = await db().donation.findMany({
    where: {
      orgId: org.id,
      mode: gift.mode,
      merchantKey: gift.merchantKey,
      transactionId: { in: rows.map((row) => row.transactionId) },
    },
    select: { transactionId: true },
  });
  const known = new Set(recorded.map((donation) => donation.transactionId));
  for (const row of rows) if (!known.has(row.transactionId)) await recordRenewal(org, gift, row);

  const paid = rows.filter((row) => row.approved).length;
  const latest = rows.at(-1);
  return ok({
    paid,
    declined: rows.length - paid,
    latestDecline: latest && !latest.approved ? (latest.message ?? "Declined") : null,
  });
}
