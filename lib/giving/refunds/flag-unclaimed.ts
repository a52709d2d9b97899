// A charge that was flagged and never adopted may have been recorded by hand. So its item says when money goes back, and opens again.
import { subjectAt } from "@/lib/connections/accounts/connection";
import { connectionById, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { formatMoney } from "@/lib/input/money";
import { db, transaction, type AttentionItem, type ProviderTransaction } from "@/lib/platform/db";
import type { Transaction } from "@/lib/ports/gateway";
import { ok, type Outcome } from "@/lib/ports/outcomes";

async function itemAbout(
  orgId: number,
  connectionId: string,
  transactionId: string,
): Promise<AttentionItem | null> {
  const checkout = await db().checkout.findFirst({
    where: { connectionId, status: "differs", transactionId },
  });
  return db().attentionItem.findFirst({
    where: checkout?.donationId
      ? { orgId, kind: "checkout_differs", subject: checkout.donationId }
      : { orgId, kind: "only_at_gateway", subject: subjectAt(connectionId, transactionId) },
  });
}

type News = Pick<ProviderTransaction, "connectionId" | "kind" | "providerId" | "happenedAt"> &
  Partial<Pick<ProviderTransaction, "dispute">> & { amountCents: number };

/** Once for each of the provider's transactions. */
function reopen({ id, orgId }: AttentionItem, news: News, sentence: string): Promise<void> {
  return transaction(async (tx) => {
    const { count } = await tx.providerTransaction.createMany({
      data: { ...news, orgId },
      skipDuplicates: true,
    });
    const item = count > 0 && (await tx.attentionItem.findUnique({ where: { id } }));
    if (!item) return;
    await tx.attentionItem.update({
      where: { id },
      data: {
        summary: `${item.summary} ${sentence}`,
        settledAt: null,
        settledBy: null,
        note: null,
        mailedAt: null,
      },
    });
  });
}

export async function flagUnclaimedDisputes(
  org: PaymentOrg,
  connectionId: string,
  transactionId: string,
): Promise<Outcome<null>> {
  const item = await itemAbout(org.id, connectionId, transactionId);
  if (!item) return ok(null);
  const { disputes } = gatewayFor(connectionById(org, connectionId));
  const listed = (await disputes?.listDisputes({ transactionId })) ?? ok([]);
  if (listed.kind !== "ok") return listed;
  for (const { id: providerId, status: dispute, amountCents, at: happenedAt } of listed.value)
    await reopen(
      item,
      { connectionId, kind: "dispute", providerId, amountCents, happenedAt, dispute },
      `The donor’s bank has disputed ${formatMoney(amountCents)} of it.`,
    );
  return ok(null);
}

/** `rows` are the report's for one sale that no gift has. What staff gave back before they settled the item is no news. */
export async function flagUnclaimedReversals(
  orgId: number,
  connectionId: string,
  saleId: string,
  rows: Transaction[],
): Promise<void> {
  const item = await itemAbout(orgId, connectionId, saleId);
  if (!item) return;
  // A sale that the gateway itself reversed has no void of its own, and so no time.
  const hasVoid = rows.some(({ type, approved }) => type === "void" && approved);
  for (const row of rows) {
    const { transactionId: providerId, type, approved, voided, amountCents = 0, at = new Date() } = row;
    const news = { connectionId, kind: "refund", providerId, amountCents, happenedAt: at } as const;
    const isNew = approved && !voided && (!item.settledAt || at > item.settledAt);
    if (row.returned) await reopen(item, { ...news, kind: "return" }, "The donor’s bank has returned it.");
    else if (type === "refund" && isNew)
      await reopen(item, news, `${formatMoney(amountCents)} of it has been refunded.`);
    else if ((type === "void" && isNew) || (providerId === saleId && voided && !hasVoid))
      await reopen(item, news, "It has been voided.");
  }
}
