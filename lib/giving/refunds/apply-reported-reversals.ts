import { CHARGED } from "@/lib/giving/lookups/look-up-invoice";
import type { Transaction } from "@/lib/ports/gateway";
import { transaction, type Donation, type Refund, type Tx } from "@/lib/platform/db";
import { raise, withdraw } from "@/lib/records/attention/items";
import { recordReturn } from "./record-return";
import {
  approvalOf,
  describeRefund,
  lockGift,
  settleRefund,
  undoRefund,
  UNSETTLED,
  VOIDED,
} from "./settle-refund";

const PORTAL = "the gateway’s portal";

type Gift = Donation & { refunds: Refund[] };

/** The report may carry our invoice number for the refund, or only the sale's; then the amount has to do. */
function ourRefundFor(gift: Gift, row: Transaction): Refund | undefined {
  const candidates = gift.refunds.filter((refund) => !refund.isVoid);
  const byInvoice = candidates.find(
    (refund) => refund.invoiceNumber !== null && refund.invoiceNumber === row.invoiceNumber,
  );
  if (byInvoice || !row.approved) return byInvoice;
  return candidates.find(
    (refund) =>
      refund.amountCents === row.amountCents && refund.status !== "failed" && refund.transactionId === null,
  );
}

/** It is dated as at the provider, since a gift's refunds are shared among its funds in that order. */
function addPortalRefund(
  tx: Tx,
  { id: donationId, orgId, connectionId }: Gift,
  { at }: Transaction,
  facts: Pick<Refund, "amountCents"> &
    Partial<Pick<Refund, "isVoid" | "status" | "transactionId" | "message">>,
): Promise<Refund> {
  const createdAt = at && at < new Date() ? at : undefined;
  return tx.refund.create({
    data: {
      orgId,
      donationId,
      connectionId: connectionId ?? "",
      status: "pending",
      actor: PORTAL,
      createdAt,
      ...facts,
    },
  });
}

async function applyVoidedRefund(
  tx: Tx,
  gift: Gift,
  refund: Refund | undefined,
  row: Transaction,
): Promise<void> {
  const { transactionId, amountCents } = row;
  const failure = { status: "failed", transactionId, message: VOIDED } as const;
  if (refund?.status === "succeeded") await undoRefund(refund, transactionId, tx);
  else if (refund?.status === "failed")
    await tx.refund.update({ where: { id: refund.id }, data: { transactionId } });
  else if (refund) await settleRefund(refund, failure, tx);
  // Nobody here knew of it, but one deposit may have paid it and another taken it back.
  else if (row.approved && amountCents) await addPortalRefund(tx, gift, row, { ...failure, amountCents });
}

/** Releases before the ledger took a pending refund for a paid one. */
async function noteIfUnpaid(tx: Tx, gift: Gift, refund: Refund, { delay }: Transaction): Promise<void> {
  const { id, orgId, donationId } = refund;
  if (delay !== "short_balance") return withdraw(orgId, ["refund_pending"], [id], tx);
  const summary = `${describeRefund(refund, gift)} It is booked as paid, but the account’s balance is too low to pay it.`;
  await raise({ orgId, kind: "refund_pending", subject: id, donationId, summary }, tx);
}

async function applyRefund(tx: Tx, gift: Gift, row: Transaction): Promise<void> {
  const { transactionId, approved, amountCents, message } = row;
  const known = gift.refunds.find((refund) => refund.transactionId === transactionId);
  const ours = known ?? ourRefundFor(gift, row);
  if (row.voided) return applyVoidedRefund(tx, gift, ours, row);
  // Once the provider has failed it, a row that says otherwise is an old one.
  if (approved === undefined || known?.status === "failed") return;
  if (ours?.status === "succeeded") {
    await noteIfUnpaid(tx, gift, ours, row);
    if (approved && !ours.transactionId)
      await tx.refund.update({ where: { id: ours.id }, data: { transactionId } });
  } else if (ours) {
    await settleRefund(ours, approved ? approvalOf(row) : { status: "failed", message }, tx);
  } else if (approved && amountCents) {
    await settleRefund(await addPortalRefund(tx, gift, row, { amountCents }), approvalOf(row), tx);
  }
}

async function applyVoid(tx: Tx, gift: Gift, row: Transaction): Promise<void> {
  if (gift.status !== "succeeded" && gift.status !== "processing") return;
  const amountCents = gift.amountCents - gift.refundedCents;
  const refund =
    gift.refunds.find(({ isVoid, status }) => isVoid && UNSETTLED.includes(status)) ??
    // A void comes after every refund, whatever time its sale's row has.
    (await addPortalRefund(tx, gift, { ...row, at: undefined }, { amountCents, isVoid: true }));
  await settleRefund(refund, { status: "succeeded" }, tx);
}

/** Whether a report row shows money going back for the sale with this id. */
export function reverses(row: Transaction, transactionId: string | null): boolean {
  if (row.transactionId === transactionId) return row.voided || row.returned !== undefined;
  return (
    row.originalTransactionId === transactionId &&
    (row.type === "refund" || (row.type === "void" && row.approved === true))
  );
}

/** Records the refunds, voids and returns that report rows show for a gift: ours whose replies were lost, and the portal's. */
export async function applyReportedReversals(
  sale: Pick<Donation, "id" | "orgId" | "transactionId">,
  rows: Transaction[],
): Promise<void> {
  // Refunds that failed go first, so that one made in their place doesn't seem to pay the donor twice. A void takes what is left.
  const turnOf = (row: Transaction): number => (row.type !== "refund" ? 2 : row.voided ? 0 : 1);
  const reversals = rows.filter((row) => reverses(row, sale.transactionId));
  for (const row of reversals.toSorted((a, b) => turnOf(a) - turnOf(b))) {
    await transaction(async (tx) => {
      const gift = await lockGift(tx, sale.orgId, sale.id);
      if (!gift || ![...CHARGED, "processing"].includes(gift.status)) return;
      // Staff may have said that it was paid.
      if (row.returned && !row.settled)
        await tx.donation.update({ where: { id: gift.id }, data: { clearedAt: null } });
      if (row.returned) return void (await recordReturn(gift, row.returned, {}, tx));
      await (row.type === "refund" ? applyRefund(tx, gift, row) : applyVoid(tx, gift, row));
    });
  }
}
