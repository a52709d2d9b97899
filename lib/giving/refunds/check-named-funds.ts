import type { Part } from "@/lib/input/allocations";
import { formatMoney } from "@/lib/input/money";
import { readPlan } from "@/lib/ledger/post-gift";
import { reversalsOf } from "@/lib/ledger/reversals";
import type { Tx } from "@/lib/platform/db";
import { invalidField } from "@/lib/platform/refusal";
import { UNPAID } from "./settle-refund";

/** What each of a gift's funds could still give back. Refunds that are not paid yet count as made. */
export async function refundableByFund(tx: Tx, giftId: string): Promise<Part[]> {
  const { facts } = await readPlan(tx, giftId);
  const refunds = facts.refunds.map((refund) =>
    UNPAID.includes(refund.status) ? { ...refund, status: "succeeded" as const } : refund,
  );
  return reversalsOf({ ...facts, refunds }).left;
}

/** Call it with the gift locked. */
export async function checkNamedFunds(tx: Tx, giftId: string, named: Part[]): Promise<void> {
  const left = await refundableByFund(tx, giftId);
  for (const { fundId, amountCents } of named) {
    const most = left.find((part) => part.fundId === fundId)?.amountCents;
    if (most === undefined) throw invalidField("allocations", `The gift gave nothing to fund ${fundId}.`);
    if (amountCents <= most) continue;
    const { name } = await tx.fund.findUniqueOrThrow({ where: { id: fundId } });
    throw invalidField("amount", `At most ${formatMoney(most)} is left to refund from ${name}.`);
  }
}
