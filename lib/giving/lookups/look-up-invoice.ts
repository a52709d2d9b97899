import { gatewayForGift } from "@/lib/connections/calls/gateway-for";
import { addDays } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { fullName } from "@/lib/input/text";
import type { Donation } from "@/lib/platform/db";
import { markVoided, type Transaction } from "@/lib/ports/gateway";
import { ok, type Outcome } from "@/lib/ports/outcomes";
import { allPages, strictly } from "@/lib/ports/pages";
import type { PaymentOrg } from "@/lib/records/orgs/find-org";

export function describeGift(gift: Donation): string {
  return `${formatMoney(gift.amountCents)} from ${fullName(gift)}, invoice ${gift.invoiceNumber ?? "none"}`;
}

/** The report's rows under the gift's invoice number. The search starts a day early: the gateway's days are not ours. */
export async function lookUpInvoice(org: PaymentOrg, gift: Donation): Promise<Outcome<Transaction[]>> {
  const gateway = gatewayForGift(org, gift);
  if (gateway.kind !== "ok") return gateway;
  const search = { from: addDays(gift.giftDate, -1), invoiceNumber: gift.invoiceNumber ?? undefined };
  const rows = await allPages(
    strictly((page) => gateway.value.listTransactions(search, page)),
    (row) => row.invoiceNumber === gift.invoiceNumber,
  );
  return rows.kind === "ok" ? ok(markVoided(rows.value)) : rows;
}
