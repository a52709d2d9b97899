import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { addDays, utcDay } from "@/lib/input/days";
import { db, type AttentionItem } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import { isAboutTransaction, markVoided, type Transaction } from "@/lib/ports/gateway";
import { notSent } from "@/lib/ports/outcomes";
import { allPages, strictly } from "@/lib/ports/pages";

/** An item from before the ledger doesn't say when its charge was made. A comparison looks no further back than this. */
export const DAYS_BEFORE_ITEM = 80;
/** A capture follows its hold by up to a week, and the provider's days are not ours. */
const DAYS_BEFORE_CHARGE = 8;

interface FoundCharge {
  charge: Transaction;
  /** Of a capture that is a transaction of its own. */
  hold?: Transaction;
  rows: Transaction[];
}

/** Undefined for a page that took nothing. */
export async function chargeOfItem({
  kind,
  subject,
}: AttentionItem): Promise<{ connectionId: string; transactionId: string } | undefined> {
  if (kind !== "checkout_differs") {
    const [connectionId = "", transactionId = ""] = subject.split(" ");
    return { connectionId, transactionId };
  }
  const checkout = await db().checkout.findUnique({ where: { donationId: subject } });
  return checkout?.transactionId
    ? { connectionId: checkout.connectionId, transactionId: checkout.transactionId }
    : undefined;
}

/** A hold gives way to its capture. A sale that was voided is still adopted, since a deposit or a copy may count it. */
function chargeAmong(rows: Transaction[]): Transaction | undefined {
  const approved = rows.filter((row) => row.approved && row.amountCents);
  const sales = approved.filter(({ type }) => type === "sale" || type === "renewal");
  const holds = approved.filter(({ type }) => type === "hold");
  return [...sales, ...holds].find(({ voided }) => !voided) ?? sales[0];
}

/** What the provider now shows of a charge that was flagged, and all that followed from it. */
export async function findCharge(
  connection: PaymentConnection,
  item: AttentionItem,
  transactionId: string,
): Promise<FoundCharge> {
  const known = await db().providerTransaction.findFirst({
    where: { providerId: transactionId, connectionId: connection.id, kind: { in: ["sale", "hold"] } },
  });
  const from = known
    ? addDays(utcDay(known.happenedAt), -DAYS_BEFORE_CHARGE)
    : addDays(utcDay(item.createdAt), -DAYS_BEFORE_ITEM);
  const { reports } = gatewayFor(connection);
  const listed = reports
    ? await allPages(
        strictly((page) => reports.listTransactions({ from }, page)),
        (row) => isAboutTransaction(row, transactionId) || row.type === "hold",
      )
    : notSent("unsupported");
  if (listed.kind !== "ok")
    throw new Refusal(503, `Nothing was adopted, since the provider could not be asked. ${listed.message}`);
  const rows = markVoided(listed.value.filter((row) => isAboutTransaction(row, transactionId)));
  const charge = chargeAmong(rows);
  if (!charge)
    throw new Refusal(
      409,
      "The provider shows no money for it any more, so there is nothing to adopt. Settle the item with a note.",
    );
  const hold = listed.value.find((row) => row.transactionId === charge.originalTransactionId);
  return { charge, hold, rows };
}
