// Moves a debit that is processing, or a gift that is held, on to what the provider shows.
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { lookUpInvoice, WAITING } from "@/lib/giving/lookups/look-up-invoice";
import { applyReportedReversals, reverses } from "@/lib/giving/refunds/apply-reported-reversals";
import { recordReturn } from "@/lib/giving/refunds/record-return";
import { syncReversals } from "@/lib/giving/refunds/sync-reversals";
import { lacksFunds } from "@/lib/input/bank";
import { db, type Donation } from "@/lib/platform/db";
import { NO_REASON } from "@/lib/ports/deferred";
import type { Transaction } from "@/lib/ports/gateway";
import { ok, type Outcome } from "@/lib/ports/outcomes";
import { isReturnUnconfirmed, RETURNED_UNSETTLED, settleDebit } from "./settle-debit";
import { recordCapture, recordRelease } from "./settle-hold";

async function followDebit(gift: Donation, rows: Transaction[]): Promise<void> {
  const row = rows.find(
    ({ transactionId, type }) => type !== "void" && transactionId === (gift.transactionId ?? transactionId),
  );
  if (!row) return;
  const { transactionId, message: reason = NO_REASON } = row;
  if (!gift.transactionId) await db().donation.update({ where: { id: gift.id }, data: { transactionId } });
  if (row.approved === false)
    return void (await recordReturn(gift, { reason, lacksFunds: lacksFunds(reason) }));
  if (row.settled && !row.voided && !row.returned)
    await settleDebit(gift, { detail: "The debit has settled." });
  await applyReportedReversals({ ...gift, transactionId }, rows);
}

async function followHold(gift: Donation, rows: Transaction[]): Promise<void> {
  const capture = rows.find(({ type, approved }) => type === "sale" && approved);
  if (capture && !capture.voided) {
    await recordCapture(gift, { ...capture, how: "The provider shows it." });
    await applyReportedReversals({ ...gift, transactionId: capture.transactionId }, rows);
  } else if (capture ?? rows.some((row) => reverses(row, gift.transactionId)))
    await recordRelease(gift, "The provider shows that the hold has ended.");
}

/** `rows` are the provider's for this gift. Telling it the same again changes nothing. */
export async function applyProgress(gift: Donation, rows: Transaction[]): Promise<void> {
  if (gift.status === "processing" || (await isReturnUnconfirmed(gift))) await followDebit(gift, rows);
  if (gift.status === "held" || gift.status === "released") await followHold(gift, rows);
}

export async function followGift(org: PaymentOrg, gift: Donation): Promise<Outcome<Transaction[]>> {
  const rows = await lookUpInvoice(org, gift);
  if (rows.kind === "ok") await applyProgress(gift, rows.value);
  return rows;
}

export function findWaiting(
  orgId: number,
  connectionId: string,
  transactionId: string,
): Promise<Donation | null> {
  return db().donation.findFirst({
    where: { orgId, connectionId, transactionId, OR: [{ status: { in: WAITING } }, RETURNED_UNSETTLED] },
  });
}

/** Asks for all that has happened to one of our payments since it was approved, and records it. */
export async function syncPayment(
  org: PaymentOrg,
  connectionId: string,
  transactionId: string,
): Promise<Outcome<unknown>> {
  const waiting = await findWaiting(org.id, connectionId, transactionId);
  const followed = waiting ? await followGift(org, waiting) : ok(null);
  return followed.kind === "ok" ? syncReversals(org, connectionId, transactionId) : followed;
}
