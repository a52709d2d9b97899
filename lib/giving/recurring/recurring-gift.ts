import { z } from "zod";
import { howOften } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { storedAddress } from "@/lib/input/people";
import { fullName, isUuid } from "@/lib/input/text";
import type { Payer } from "@/lib/ports/charges";
import type { ContractRef } from "@/lib/ports/gateway";
import { db, type RecurringGift, type Tx, type RecurringStatus } from "@/lib/platform/db";
import { found } from "@/lib/platform/refusal";

export const STATUSES = [
  "pending",
  "active",
  "failing",
  "paused",
  "suspended",
  "cancelling",
  "cancelled",
  "failed",
] as const;
/** It is set up, and has not been asked to end. */
export const STANDING: RecurringStatus[] = ["active", "failing", "paused", "suspended"];
export const BILLING: RecurringStatus[] = ["active", "failing"];
/** It bills, or may yet. */
export const LIVE: RecurringStatus[] = ["pending", ...STANDING, "cancelling"];

/** Contracts that are adopted together can share an instant. */
export const OLDEST_FIRST = [{ createdAt: "asc" as const }, { subscriptionId: "asc" as const }];

export const payerSchema = z.object({
  firstName: z.string(),
  lastName: z.string(),
  email: z.string(),
  phone: z.string(),
  address: z.unknown().transform(storedAddress),
});

export function payerOf(gift: RecurringGift): Payer {
  return payerSchema.parse(gift.payer);
}

export function contractRef(gift: RecurringGift, contractKey: string): ContractRef {
  return { contractKey, customerKey: gift.customerKey, email: payerOf(gift).email };
}

/** Such as "$25.00 every two weeks". */
export function describeTerms({
  amountCents,
  frequency,
}: Pick<RecurringGift, "amountCents" | "frequency">): string {
  return `${formatMoney(amountCents)} ${howOften(frequency)}`;
}

export function describeRecurring(gift: RecurringGift): string {
  return `${describeTerms(gift)} from ${fullName(payerOf(gift))}, ${gift.ownSchedule ? "reference" : "contract"} ${gift.subscriptionId ?? gift.reference}`;
}

/** With `donorId`, only that donor's. */
export async function recurringGiftById(orgId: number, id: string, donorId?: string): Promise<RecurringGift> {
  return found(
    isUuid(id) ? await db().recurringGift.findFirst({ where: { orgId, id, donorId } }) : null,
    "recurring gift",
  );
}

export function paidWith({ method }: { method: string }): "card" | "bank account" {
  return method === "bank" ? "bank account" : "card";
}

/** A gift that was adopted from the gateway has no card on record until its first renewal. */
export function describeCard(gift: Pick<RecurringGift, "cardType" | "last4" | "method">): string {
  return gift.last4 ? `${gift.cardType} ending ${gift.last4}` : `The ${paidWith(gift)} on file`;
}

/** An adopted contract is taken for a card's until one of its charges shows that it is a debit. */
export async function markPaidByBank(id: string, tx: Tx = db()): Promise<void> {
  await tx.recurringGift.updateMany({
    where: { id, method: { not: "bank" } },
    data: { method: "bank", cardType: "Bank account" },
  });
}
