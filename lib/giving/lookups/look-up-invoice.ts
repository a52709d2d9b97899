import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayForGift } from "@/lib/connections/calls/gateway-for";
import { addDays } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { fullName } from "@/lib/input/text";
import type { Donation, GiftStatus } from "@/lib/platform/db";
import type { Transaction } from "@/lib/ports/gateway";
import type { Outcome } from "@/lib/ports/outcomes";

export function describeGift(gift: Donation): string {
  return `${formatMoney(gift.amountCents)} from ${fullName(gift)}, invoice ${gift.invoiceNumber ?? "none"}`;
}

/**
 * What the gateway has under the gift's invoice number, or about its transaction if it has none.
 * The search starts a day early: the gateway's days are not ours.
 */
export async function lookUpInvoice(org: PaymentOrg, gift: Donation): Promise<Outcome<Transaction[]>> {
  const gateway = gatewayForGift(org, gift);
  if (gateway.kind !== "ok") return gateway;
  return gateway.value.findCharge(gift.invoiceNumber ?? "", addDays(gift.giftDate, -1), {
    token: gift.cardToken,
    transactionId: gift.transactionId,
  });
}

/** The statuses of a gift whose card was charged, whatever came of it later. */
export const CHARGED: GiftStatus[] = ["succeeded", "refunded", "disputed", "returned"];
/** Approved, and not yet money. */
export const WAITING: GiftStatus[] = ["processing", "held"];
