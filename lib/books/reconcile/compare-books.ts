import { readSettlements } from "@/lib/books/deposits/read-settlements";
import { subjectAt, type PaymentConnection } from "@/lib/connections/accounts/connection";
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { twinOf } from "@/lib/connections/accounts/twins";
import { billerFor, gatewayFor, type Biller } from "@/lib/connections/calls/gateway-for";
import { describeGift } from "@/lib/giving/lookups/look-up-invoice";
import { graceMs } from "@/lib/giving/lookups/timing";
import { contractLease } from "@/lib/giving/recurring/advance";
import { recordRenewals } from "@/lib/giving/recurring/record-renewals";
import { BILLING, OLDEST_FIRST } from "@/lib/giving/recurring/recurring-gift";
import { checkClaimedRefunds } from "@/lib/giving/refunds/resolve-refund";
import { addDays, utcDay, type Day } from "@/lib/input/days";
import { db, query, sql } from "@/lib/platform/db";
import { BUSY, withLease } from "@/lib/platform/lease";
import type { Page, Transaction } from "@/lib/ports/gateway";
import { isBlocked, notSent, ok, type Outcome } from "@/lib/ports/outcomes";
import { allPages, eachPage, strictly } from "@/lib/ports/pages";
import { raise, withdraw } from "@/lib/records/attention/items";
import { compareAgreements } from "./compare-agreements";
import { comparePage, compareReversals, findBooked, flagStranger, type Comparison } from "./compare-page";
import { compareDisputes } from "./compare-disputes";
import { reachBack } from "./older-gifts";

/** Each comparison goes back over this much of the last, for rows that reached the report late. */
const OVERLAP_DAYS = 7;

/** The customers that we made at the gateway, whether or not the books still know them. */
async function ourCustomerKeys(org: PaymentOrg, gateway: Biller): Promise<Outcome<Set<string>>> {
  const ours = await allPages(gateway.listCustomers, ({ reference }) =>
    Boolean(reference?.startsWith(org.referencePrefix)),
  );
  return ours.kind === "ok" ? ok(new Set(ours.value.map(({ customerKey }) => customerKey))) : ours;
}

/** Records the renewals that polling missed, and flags what it can't. Other customers' renewals are another system's. */
async function compareUnbooked(comparison: Comparison, gateway: Biller, from: Day): Promise<Outcome<null>> {
  const { org, connectionId, unbooked } = comparison;
  const customerKeys = [...new Set(unbooked.flatMap(({ customerKey }) => customerKey ?? []))];
  const gifts = await db().recurringGift.findMany({
    where: { orgId: org.id, connectionId, customerKey: { in: customerKeys } },
    orderBy: OLDEST_FIRST,
  });
  for (const gift of gifts) {
    const { id, subscriptionId } = gift;
    if (!subscriptionId) continue;
    const outcome = await withLease(contractLease(id), () =>
      recordRenewals(org, gateway, gift, subscriptionId, from),
    );
    if (outcome === BUSY) return notSent("timeout");
    if (outcome.kind !== "ok") return outcome;
  }

  const giftOf = new Map(gifts.map(({ customerKey, id }) => [customerKey, id]));
  const ids = unbooked.map(({ transactionId }) => transactionId);
  const twin = twinOf(org, connectionId);
  const booked = [
    ...(await findBooked(comparison, [], ids)),
    ...(twin ? await findBooked({ ...comparison, connectionId: twin.id }, [], ids) : []),
  ];
  const bookedIds = new Set(booked.map(({ transactionId }) => transactionId));
  const left = unbooked.filter(
    (row) => row.approved && !row.voided && row.customerKey && !bookedIds.has(row.transactionId),
  );
  const hasStrangers = left.some(({ customerKey = "" }) => !giftOf.has(customerKey));
  const ours = hasStrangers ? await ourCustomerKeys(org, gateway) : ok(new Set<string>());
  for (const { customerKey = "", ...row } of left) {
    if (!giftOf.has(customerKey) && !(ours.kind === "ok" && ours.value.has(customerKey))) continue;
    await flagStranger(comparison, row, ": a renewal.", giftOf.get(customerKey));
  }
  // A poll may have booked one meanwhile, and withdrawn its item before that was raised.
  const leftIds = left.map(({ transactionId }) => transactionId);
  const bookedSince = leftIds.length > 0 ? await findBooked(comparison, [], leftIds) : [];
  for (const { transactionId } of bookedSince)
    await withdraw(org.id, ["only_at_gateway"], [subjectAt(connectionId, transactionId ?? "")]);
  // An account that won't list its customers must not keep the books from being compared.
  return ours.kind === "ok" || ours.kind === "declined" || isBlocked(ours) ? ok(null) : ours;
}

async function flagUnreported(
  { org, connectionId, charged }: Comparison,
  from: Date,
  until: Date,
): Promise<void> {
  const paid = await query<{ id: string; transactionId: string | null }>(sql`
    SELECT id, transaction_id AS "transactionId" FROM donations
    WHERE org_id = ${org.id} AND connection_id = ${connectionId}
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
export async function compareBooks(org: PaymentOrg, connection: PaymentConnection): Promise<Outcome<null>> {
  const { reports } = gatewayFor(connection);
  if (!reports) return ok(null);
  const connectionId = connection.id;
  const startedAt = new Date();
  const status = await db().connection.findUniqueOrThrow({
    where: { id: connectionId },
    include: { org: { select: { createdAt: true } } },
  });
  // Not from the connection's own beginning: after a restore, it may be entered anew long after its first gifts.
  const since = addDays(utcDay(status.comparedAt ?? status.org.createdAt), -OVERLAP_DAYS);
  const comparison: Comparison = {
    org,
    connectionId,
    charged: new Set(),
    unbooked: [],
    reversals: [],
    retries: [],
  };

  // The report starts a day before the books do, since the gateway's days are not ours.
  const from = addDays(since, -1);
  const reach = await reachBack(connection, from);
  const read = (page: number): Promise<Outcome<Page<Transaction>>> =>
    reports.listTransactions({ from: reach.from }, page);
  // In a week with no gifts, a silent report contradicts nothing.
  const hasGifts = await db().donation.findFirst({
    where: {
      orgId: org.id,
      connectionId,
      status: { in: ["succeeded", "processing"] },
      gaveAt: { gte: new Date(since) },
    },
    select: { id: true },
  });
  // Nor does it clear a restored gift to be charged.
  const waits =
    !hasGifts &&
    (await db().recurringGift.findFirst({
      where: { orgId: org.id, connectionId, status: { in: BILLING }, restoredAt: { not: null } },
    }));
  const outcome = await eachPage(hasGifts || waits ? strictly(read) : read, (rows) =>
    comparePage(comparison, rows.filter(reach.wants)),
  );
  if (outcome.kind !== "ok") return outcome;

  const biller = billerFor(connection);
  const renewals = biller.kind === "ok" ? await compareUnbooked(comparison, biller.value, from) : ok(null);
  // Disputes go first, since they decide whether a refund that has failed is still owed.
  const disputes = await compareDisputes(org, connection, from);
  await compareReversals(comparison);
  await checkClaimedRefunds(org, connectionId);
  await flagUnreported(comparison, new Date(since), new Date(startedAt.getTime() - graceMs()));
  if (renewals.kind !== "ok") return renewals;
  if (disputes.kind !== "ok") return disputes;
  const retries = comparison.retries?.toSorted((a, b) => Number(a.at) - Number(b.at)) ?? [];
  if (retries.length > 0) await comparePage({ ...comparison, retries: undefined }, retries);
  await readSettlements(org, connection);
  const agreements = await compareAgreements(org, connection, from);
  if (agreements.kind !== "ok") return agreements;
  await db().connection.updateMany({ where: { id: connectionId }, data: { comparedAt: startedAt } });
  return renewals;
}
