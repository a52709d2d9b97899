import { raise, withdraw } from "@/lib/attention/items";
import { describeGift } from "@/lib/donations/resolve-gift";
import { graceMs } from "@/lib/donations/timing";
import { gatewayFor } from "@/lib/gateways/gateway-for";
import { updateGatewayStatus } from "@/lib/gateways/status";
import { addDays, utcDay } from "@/lib/input/days";
import type { PaymentOrg } from "@/lib/orgs/find-org";
import type { PaymentGateway } from "@/lib/payments/gateway";
import type { Outcome } from "@/lib/payments/outcomes";
import { eachPage } from "@/lib/payments/pages";
import { db, query, sql } from "@/lib/platform/db";
import { recordRenewals } from "@/lib/recurring/record-renewals";
import { comparePage, compareReversals, describeRow, findBooked, type Comparison } from "./compare-page";

/** Each comparison goes back over this much of the last, for rows that reached the report late. */
const OVERLAP_DAYS = 7;

/** A renewal of one of our customers that polling missed. Other customers' renewals are another system's. */
async function compareUnbooked(comparison: Comparison, gateway: PaymentGateway): Promise<void> {
  const { org, account } = comparison;
  const asked = new Set<string>();
  for (const row of comparison.unbooked) {
    const gifts = row.customerKey
      ? await db().recurringGift.findMany({
          where: { orgId: org.id, ...account, customerKey: row.customerKey },
        })
      : [];
    for (const gift of gifts) {
      if (gift.subscriptionId && !asked.has(gift.id))
        await recordRenewals(org, gateway, gift, gift.subscriptionId);
      asked.add(gift.id);
    }
    if (gifts.length > 0 && (await findBooked(comparison, [], [row.transactionId])).length === 0) {
      await raise({
        orgId: org.id,
        kind: "only_at_gateway",
        subject: row.transactionId,
        recurringGiftId: gifts[0]?.id,
        summary: `${describeRow(row)}: a renewal.`,
      });
    }
  }
}

async function flagUnreported({ org, account, charged }: Comparison, from: Date, until: Date): Promise<void> {
  const paid = await query<{ id: string; transactionId: string | null }>(sql`
    SELECT id, transaction_id AS "transactionId" FROM donations
    WHERE org_id = ${org.id} AND mode = ${account.mode} AND merchant_key = ${account.merchantKey}
      AND status = 'succeeded' AND gave_at BETWEEN ${from} AND ${until}`);
  const flagged = await db().attentionItem.findMany({
    where: { orgId: org.id, kind: "only_in_books", settledAt: null },
  });
  const open = new Set(flagged.map((item) => item.subject));
  for (const { id, transactionId } of paid) {
    if (transactionId && charged.has(transactionId)) {
      if (open.has(id)) await withdraw(org.id, ["only_in_books"], [id]);
    } else if (!open.has(id)) {
      const gift = await db().donation.findUniqueOrThrow({ where: { id } });
      await raise({
        orgId: org.id,
        kind: "only_in_books",
        subject: id,
        donationId: id,
        summary: `${describeGift(gift)}, transaction ${transactionId ?? "unknown"}.`,
      });
    }
  }
}

/** Compares the gateway's report with the books, from where the last comparison left off. */
export async function compareBooks(org: PaymentOrg): Promise<Outcome<null>> {
  const gateway = gatewayFor(org);
  const startedAt = new Date();
  const { createdAt, gatewayStatus } = await db().organization.findUniqueOrThrow({
    where: { id: org.id },
    include: { gatewayStatus: true },
  });
  const since = addDays(utcDay(gatewayStatus?.comparedAt ?? createdAt), -OVERLAP_DAYS);

  const comparison: Comparison = {
    org,
    account: gateway.account,
    charged: new Set(),
    unbooked: [],
    reversals: [],
  };
  // The report starts a day before the books do, since the gateway's days are not ours.
  const outcome = await eachPage(
    (page) => gateway.listTransactions({ from: addDays(since, -1) }, page),
    (rows) => comparePage(comparison, rows),
  );
  if (outcome.kind !== "ok") return outcome;

  await compareUnbooked(comparison, gateway);
  await compareReversals(comparison);
  await flagUnreported(comparison, new Date(since), new Date(startedAt.getTime() - graceMs()));
  await updateGatewayStatus(org.id, { comparedAt: startedAt });
  return outcome;
}
