import { formatMoney } from "@/lib/input/money";
import { capitalized } from "@/lib/input/text";
import type { Donation } from "@/lib/platform/db";

export const PUBLIC_STATUSES = [
  "confirming",
  "succeeded",
  "declined",
  "failed",
  "refunded",
  "returned",
  "disputed",
  "abandoned",
  "processing",
  "held",
  "released",
] as const;

/** Pending, unknown and awaiting are one state to everybody outside. */
export function publicStatus({ status }: Pick<Donation, "status">): (typeof PUBLIC_STATUSES)[number] {
  return status === "pending" || status === "unknown" || status === "awaiting" ? "confirming" : status;
}

export function describeMethod(gift: Pick<Donation, "method" | "cardType" | "last4">): string {
  return gift.last4
    ? `${gift.cardType ?? (gift.method === "bank" ? "Bank account" : "Card")} ending ${gift.last4}`
    : capitalized(gift.method);
}

/** For staff, who look for a check by its number. */
export function describeMethodOrCheck(
  gift: Pick<Donation, "method" | "cardType" | "last4" | "reference">,
): string {
  return gift.method === "check" ? `Check ${gift.reference}`.trim() : describeMethod(gift);
}

/** For the audit log. Stock and goods may have no amount. */
export function describeWorth(gift: Pick<Donation, "method" | "amountCents">): string {
  return isInKind(gift) && gift.amountCents === 0 ? capitalized(gift.method) : formatMoney(gift.amountCents);
}

/** Stock or goods, whose value is never stated to the donor. */
export function isInKind({ method }: Pick<Donation, "method">): boolean {
  return method === "stock" || method === "goods";
}
