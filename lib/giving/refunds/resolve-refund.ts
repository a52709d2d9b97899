import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayForGift } from "@/lib/connections/calls/gateway-for";
import { describeGift } from "@/lib/giving/lookups/look-up-invoice";
import { abandonedAfterMs, ageMs, graceMs, nextLookupSeconds } from "@/lib/giving/lookups/timing";
import { addDays, utcDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { db, transaction, type Donation, type Refund } from "@/lib/platform/db";
import { queue, subjectJob } from "@/lib/platform/queue";
import type { Transaction } from "@/lib/ports/gateway";
import { isBlocked, ok, type Outcome } from "@/lib/ports/outcomes";
import { allPages, strictly } from "@/lib/ports/pages";
import { raise } from "@/lib/records/attention/items";
import { applyReportedReversals, reverses } from "./apply-reported-reversals";
import {
  describeRefund,
  MARKED_BY_HAND,
  NEVER_APPEARED,
  PENDING_LOOKUP_SECONDS,
  settleRefund,
  undoRefund,
  UNPAID,
} from "./settle-refund";

/** Asks by our own id. A gateway may file a refund under none, so finding nothing is followed by a wider search. */
async function lookUp(org: PaymentOrg, gift: Donation, refund: Refund): Promise<Outcome<Transaction[]>> {
  const gateway = gatewayForGift(org, gift);
  if (gateway.kind !== "ok") return gateway;
  const from = addDays(refund.isVoid ? gift.giftDate : utcDay(refund.createdAt), -1);
  const { findCharge, reports } = gateway.value;
  const concerns = (row: Transaction): boolean => reverses(row, gift.transactionId);

  const ownId = refund.isVoid ? gift.invoiceNumber : refund.invoiceNumber;
  const narrow = ownId ? await findCharge(ownId, from, { transactionId: gift.transactionId }) : ok([]);
  if (narrow.kind !== "ok") return narrow;
  // A debit's refund is a credit of its own, which may not name its sale.
  const own = narrow.value
    .map((row) =>
      row.type === "refund"
        ? { ...row, originalTransactionId: row.originalTransactionId ?? gift.transactionId ?? undefined }
        : row,
    )
    .filter(concerns);
  if (own.length > 0 || !reports) return ok(own);
  return allPages(
    strictly((page) => reports.listTransactions({ from }, page)),
    concerns,
  );
}

const PENDING_TOO_LONG_MS = 10 * 86_400_000;

/** The provider has it, so it is waited for however long that takes. */
async function waitForPayment(refund: Refund, gift: Donation, age: number): Promise<void> {
  const { id, orgId, donationId, message } = refund;
  const summary = `${describeRefund(refund, gift)} ${message ?? "It has been pending for more than ten days."}`;
  if (age >= PENDING_TOO_LONG_MS && gift.counts)
    await raise({ orgId, kind: "refund_pending", subject: id, donationId, summary });
  await queue([subjectJob("resolve-refund", refund, PENDING_LOOKUP_SECONDS)]);
}

/** Finds out what became of a refund or void that is pending, or whose reply was lost. It never sends one again. */
export async function resolveRefund(org: PaymentOrg, id: string): Promise<void> {
  const unpaid = { id, orgId: org.id, status: { in: UNPAID } };
  const [refund] = await db().refund.updateManyAndReturn({
    where: unpaid,
    data: { lookups: { increment: 1 } },
    include: { donation: true },
  });
  if (!refund) return;
  const age = ageMs(refund.sentAt ?? refund.createdAt);
  if (age >= abandonedAfterMs()) await settleRefund(refund, { status: "unknown" });

  const lookup = await lookUp(org, refund.donation, refund);
  if (lookup.kind === "ok") await applyReportedReversals(refund.donation, lookup.value);
  const still = await db().refund.findFirst({ where: unpaid });
  if (!still) return;
  if (still.status === "accepted") return waitForPayment(still, refund.donation, age);

  const overdue = age >= graceMs();
  if (overdue && lookup.kind === "ok") {
    return void (await settleRefund(refund, {
      status: "failed",
      message: NEVER_APPEARED,
    }));
  }
  if (lookup.kind !== "ok" && (overdue || isBlocked(lookup))) {
    const summary = `A refund of ${formatMoney(refund.amountCents)}, of ${describeGift(refund.donation)}. ${lookup.message}`;
    await raise({
      orgId: org.id,
      kind: "unknown_refund",
      subject: id,
      donationId: refund.donationId,
      summary,
    });
  }
  await queue([subjectJob("resolve-refund", refund, nextLookupSeconds(refund.lookups, age))]);
}

/** Asks about the refunds that staff said were made. One that the provider's whole report lacks was not. */
export async function checkClaimedRefunds(org: PaymentOrg, connectionId: string): Promise<void> {
  const claimed = await db().refund.findMany({
    where: { connectionId, status: "succeeded", message: MARKED_BY_HAND },
    include: { donation: true },
    orderBy: { createdAt: "asc" },
  });
  for (const { donation: gift, ...refund } of claimed) {
    const lookup = await lookUp(org, gift, refund);
    if (lookup.kind !== "ok") return;
    await applyReportedReversals(gift, lookup.value);
    const present = await db().refund.findUniqueOrThrow({ where: { id: refund.id } });
    const isShown = refund.isVoid
      ? lookup.value.some(({ type }) => type !== "refund")
      : present.transactionId !== null;
    if (isShown)
      await db().refund.updateMany({
        where: { id: refund.id, status: "succeeded" },
        data: { message: null },
      });
    else if (ageMs(refund.sentAt ?? refund.createdAt) >= graceMs())
      await transaction((tx) => undoRefund(refund, null, tx));
  }
}
