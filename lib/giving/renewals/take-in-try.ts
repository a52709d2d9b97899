// Records tries that the provider has and the books don't: after a restore, or when a report lagged.
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { applyReportedSale } from "@/lib/giving/gifts/resolve-gift";
import { contractLease } from "@/lib/giving/recurring/advance";
import { markPaidByBank } from "@/lib/giving/recurring/recurring-gift";
import { dayIn, middayOf, type Day } from "@/lib/input/days";
import { db, transaction, type RecurringGift } from "@/lib/platform/db";
import { withLease } from "@/lib/platform/lease";
import type { Transaction } from "@/lib/ports/gateway";
import { readRenewalReference } from "@/lib/records/orgs/new-reference";
import { beginTry } from "./begin-try";
import { flagScheduleAhead, isPeriodAhead } from "./charged-early";

/** True when it was news. `rows` may hold its refunds. Call it under the gift's lease. */
export async function takeInTry(
  org: PaymentOrg,
  gift: RecurringGift,
  period: Day,
  sale: Transaction,
  rows: Transaction[],
): Promise<boolean> {
  const tries = await db().donation.findMany({ where: { recurringGiftId: gift.id, period } });
  if (sale.approved === undefined || tries.some(({ transactionId }) => transactionId === sale.transactionId))
    return false;
  const open = tries.find(
    ({ invoiceNumber, status, lookups }) =>
      invoiceNumber &&
      (status === "pending" ||
        status === "unknown" ||
        (status === "failed" && lookups > 0 && sale.approved && !sale.voided)),
  );
  const madeAt = sale.day ? middayOf(sale.day) : sale.at;
  const giftDate = sale.day ?? dayIn(org.timeZone, madeAt);
  // The latest try decides what happens next, so a decline goes after the try that was counted as not made in its place.
  const missed = tries.find(
    (each) => each.status === "failed" && each.lookups > 0 && each.giftDate === giftDate,
  );
  const facts = {
    period,
    gaveAt: missed ? new Date(missed.gaveAt.getTime() + 1) : madeAt,
    giftDate,
    amountCents: sale.amountCents,
    last4: sale.last4,
    token: sale.token,
  };
  if (sale.isDebit && gift.method !== "bank") await markPaidByBank(gift.id);
  const own = open ?? (await transaction((tx) => beginTry(tx, gift, { ...facts, how: "found" })));
  if (own) await applyReportedSale(org, own, sale, rows);
  if (own && sale.approved && isPeriodAhead(period, org.timeZone)) await flagScheduleAhead(gift, period);
  return own !== undefined;
}

/** The same for a row of the report, which names its gift and period by its invoice number. */
export async function takeInReported(
  org: PaymentOrg,
  connectionId: string,
  sale: Transaction,
  rows: Transaction[],
): Promise<boolean> {
  const { stem, period } = readRenewalReference(sale.invoiceNumber) ?? {};
  if (!stem || !period) return false;
  const gift = await db().recurringGift.findFirst({
    where: { orgId: org.id, connectionId, reference: { gte: stem, lt: `${stem}ZZZZZZ`, startsWith: stem } },
  });
  return (
    gift !== null &&
    (await withLease(contractLease(gift.id), () => takeInTry(org, gift, period, sale, rows))) === true
  );
}
