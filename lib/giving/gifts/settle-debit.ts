// A debit becomes paid, even one that staff had recorded as returned.
import { aftermathOf, flagReversedReturn } from "@/lib/giving/refunds/flag-reversed-return";
import { clearReturn } from "@/lib/giving/refunds/record-return";
import { lockGift } from "@/lib/giving/refunds/settle-refund";
import { postGift } from "@/lib/ledger/post-gift";
import { isReportedReturned } from "@/lib/ledger/provider-transactions";
import { transaction, type Donation, type Tx } from "@/lib/platform/db";
import { withdraw } from "@/lib/records/attention/items";
import { changeGift, type GiftChange } from "./change-gift";

/** Staff recorded it as returned before it had settled, so the provider has yet to say how it ended. */
export const RETURNED_UNSETTLED = {
  status: "returned",
  method: "bank",
  clearedAt: null,
  returnRecordedBy: { not: null },
  transactions: { none: { kind: "return" } },
} as const;

export async function isReturnUnconfirmed(gift: Donation, tx?: Tx): Promise<boolean> {
  const { status, method, clearedAt, returnRecordedBy } = gift;
  if (status !== "returned" || method !== "bank" || clearedAt || !returnRecordedBy) return false;
  return !(await isReportedReturned(gift.id, tx));
}

async function overruleReturn(tx: Tx, gift: Donation): Promise<void> {
  const detail = `The provider shows that the debit was paid, though ${gift.returnRecordedBy} had recorded a return.`;
  await clearReturn(tx, gift, detail);
  await flagReversedReturn(tx, gift, ["The provider shows it as settled.", ...(await aftermathOf(tx, gift))]);
}

/** Telling it the same again changes nothing. */
export function settleDebit(
  { id, orgId }: Pick<Donation, "id" | "orgId">,
  change: Omit<GiftChange, "status">,
): Promise<void> {
  return transaction(async (tx) => {
    const gift = await lockGift(tx, orgId, id);
    if (gift && (await isReturnUnconfirmed(gift, tx))) await overruleReturn(tx, gift);
    // It may have been refunded in part, or be in a deposit, by now.
    if (await changeGift({ id, orgId }, { ...change, status: "succeeded" }, tx)) await postGift(tx, id);
    await withdraw(orgId, ["debit_overdue"], [id], tx);
  });
}
