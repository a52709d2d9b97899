import { subjectAt } from "@/lib/connections/accounts/connection";
import { connectionById, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { formatMoney } from "@/lib/input/money";
import { db, transaction } from "@/lib/platform/db";
import { ok, type Outcome } from "@/lib/ports/outcomes";

/** A charge that was flagged and never adopted may have been recorded by hand. Each dispute of it opens its item again. */
export async function flagUnclaimedDispute(
  org: PaymentOrg,
  connectionId: string,
  transactionId: string,
): Promise<Outcome<null>> {
  const checkout = await db().checkout.findFirst({
    where: { connectionId, status: "differs", transactionId },
  });
  const item = await db().attentionItem.findFirst({
    where: checkout?.donationId
      ? { orgId: org.id, kind: "checkout_differs", subject: checkout.donationId }
      : { orgId: org.id, kind: "only_at_gateway", subject: subjectAt(connectionId, transactionId) },
  });
  if (!item) return ok(null);
  const { disputes } = gatewayFor(connectionById(org, connectionId));
  const listed = (await disputes?.listDisputes({ transactionId })) ?? ok([]);
  if (listed.kind !== "ok") return listed;
  for (const { id: providerId, status, amountCents, at } of listed.value)
    await transaction(async (tx) => {
      const { count } = await tx.providerTransaction.createMany({
        data: {
          orgId: org.id,
          connectionId,
          kind: "dispute",
          providerId,
          amountCents,
          happenedAt: at,
          dispute: status,
        },
        skipDuplicates: true,
      });
      if (count === 0) return;
      const summary = `${item.summary} The donor’s bank has disputed ${formatMoney(amountCents)} of it.`;
      await tx.attentionItem.update({
        where: { id: item.id },
        data: { summary, settledAt: null, settledBy: null, note: null, mailedAt: null },
      });
    });
  return ok(null);
}
