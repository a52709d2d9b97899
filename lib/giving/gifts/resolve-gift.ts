import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { describeGift, lookUpInvoice, WAITING } from "@/lib/giving/lookups/look-up-invoice";
import { abandonedAfterMs, ageMs, graceMs, nextLookupSeconds, WATCH_MS } from "@/lib/giving/lookups/timing";
import { applyReportedReversals, reverses } from "@/lib/giving/refunds/apply-reported-reversals";
import { dayIn, middayOf } from "@/lib/input/days";
import { db, type Donation } from "@/lib/platform/db";
import { queue, subjectJob } from "@/lib/platform/queue";
import type { Transaction } from "@/lib/ports/gateway";
import { isBlocked } from "@/lib/ports/outcomes";
import { raise, withdraw } from "@/lib/records/attention/items";
import type { GiftChange } from "./change-gift";
import { applyProgress } from "./follow-gift";
import { approvedStatus, settleGift } from "./settle-gift";

export function mayBeSale({ type }: Transaction): boolean {
  return type === "sale" || type === "hold" || type === "other";
}

async function changeShownBy(
  gift: Donation,
  { approved, voided, type }: Transaction,
): Promise<Pick<GiftChange, "status" | "detail">> {
  if (!approved)
    return { status: "declined", detail: "The gateway’s report shows that the charge was declined." };
  const status = type === "hold" ? "held" : await approvedStatus(gift);
  return voided
    ? { status: "failed", detail: "The gateway’s report shows that the charge was made and then voided." }
    : { status, detail: "The gateway’s report shows that the charge was approved." };
}

/** A report's time may be in any zone, and a period is tried again no sooner than three days on. */
const LATER_TRY_MS = 2 * 86_400_000;

/** A backup may hold a try that took nothing, and lack the later one that paid its period. The gift is the later one's. */
async function dateByCharge(org: PaymentOrg, gift: Donation, sale: Transaction): Promise<void> {
  const gaveAt = sale.day ? middayOf(sale.day) : sale.at;
  if (!gift.period || !gaveAt || gaveAt.getTime() - gift.gaveAt.getTime() < LATER_TRY_MS) return;
  await db().donation.updateMany({
    where: { id: gift.id, status: { in: ["pending", "unknown", "failed", "declined"] } },
    data: { gaveAt, giftDate: sale.day ?? dayIn(org.timeZone, gaveAt) },
  });
}

/** Records what the gateway's report says of a gift that is not marked paid. `rows` may hold refunds of its sale. */
export async function applyReportedSale(
  org: PaymentOrg,
  gift: Donation,
  sale: Transaction,
  rows: Transaction[],
): Promise<void> {
  const { transactionId, approvalCode, remedy } = sale;
  const change = await changeShownBy(gift, sale);
  const message = change.status === "failed" ? change.detail : sale.message;
  const late = gift.status === "failed" || gift.status === "declined";
  const refunded = rows.some((row) => row.approved && !row.voided && reverses(row, transactionId));
  if (sale.approved) await dateByCharge(org, gift, sale);
  const changed = await settleGift(
    org,
    gift,
    { ...change, transactionId, approvalCode, message, remedy },
    { late, refunded },
  );
  if (WAITING.includes(change.status)) {
    const own = rows.filter((row) => [row.transactionId, row.originalTransactionId].includes(transactionId));
    await applyProgress({ ...gift, status: change.status, transactionId }, [sale, ...own]);
  } else if (refunded) await applyReportedReversals({ ...gift, transactionId }, rows);
  await withdraw(org.id, ["unknown_gift"], [gift.id]);
  if (changed && late) {
    await raise({
      orgId: org.id,
      kind: "late_charge",
      subject: gift.id,
      donationId: gift.id,
      summary: `${describeGift(gift)}.`,
    });
  }
}

/** A period's tries share its invoice number, and an earlier one's decline says nothing of this one. */
async function withoutEarlierTries(
  { id, recurringGiftId, period }: Donation,
  rows: Transaction[],
): Promise<Transaction[]> {
  if (!period) return rows;
  const earlier = await db().donation.findMany({ where: { recurringGiftId, period, id: { not: id } } });
  return rows.filter((row) => !earlier.some(({ transactionId }) => transactionId === row.transactionId));
}

/** Finds out what became of an unsettled charge by asking for its invoice number. It never sends the charge again. */
export async function resolveGift(org: PaymentOrg, id: string): Promise<void> {
  const [gift] = await db().donation.updateManyAndReturn({
    where: {
      id,
      orgId: org.id,
      invoiceNumber: { not: null },
      OR: [{ status: { in: ["pending", "unknown"] } }, { status: "failed", lookups: { gt: 0 } }],
    },
    data: { lookups: { increment: 1 } },
  });
  if (!gift) return;
  const age = ageMs(gift.gaveAt);
  if (gift.status === "pending" && age >= abandonedAfterMs()) {
    await settleGift(org, gift, {
      status: "unknown",
      detail: "The request was interrupted. The outcome will be looked up.",
    });
  }

  const lookup = await lookUpInvoice(org, gift);
  const rows = lookup.kind === "ok" ? await withoutEarlierTries(gift, lookup.value) : [];
  const sales = rows.filter(mayBeSale);
  const sale =
    sales.find((row) => row.approved && row.type === "sale") ??
    sales.find((row) => row.approved && row.type === "hold") ??
    (sales.every((row) => row.approved === false) ? sales[0] : undefined);
  if (sale) return applyReportedSale(org, gift, sale, rows);
  if (gift.status === "failed") return queue(age < WATCH_MS ? [subjectJob("resolve-gift", gift, 3600)] : []);

  const overdue = age >= graceMs();
  // A transaction id in the sale's reply proves that the gateway has a record, whatever its report leaves out.
  if (overdue && lookup.kind === "ok" && sales.length === 0 && !gift.transactionId) {
    const detail = "The charge never appeared in the gateway’s report, so it counts as not made.";
    await settleGift(org, gift, { status: "failed", detail, message: detail });
    await withdraw(org.id, ["unknown_gift"], [id]);
    return queue([subjectJob("resolve-gift", gift, 3600)]);
  }
  if (overdue || isBlocked(lookup)) {
    const reason = lookup.kind === "ok" ? "The report doesn’t say whether it was approved." : lookup.message;
    await raise({
      orgId: org.id,
      kind: "unknown_gift",
      subject: id,
      donationId: id,
      summary: `${describeGift(gift)}. ${reason}`,
    });
  }
  await queue([subjectJob("resolve-gift", gift, nextLookupSeconds(gift.lookups, age))]);
}
