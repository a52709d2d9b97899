import { subjectAt, type PaymentConnection } from "@/lib/connections/accounts/connection";
import { isIdle } from "@/lib/connections/accounts/in-use";
import { telltaleName, whereAt, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { providerById } from "@/lib/connections/catalogue/registry";
import { syncReversals } from "@/lib/giving/refunds/sync-reversals";
import { addDays, formatDay, utcDay, type Day } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { plural } from "@/lib/input/text";
import { noteOtherIds } from "@/lib/ledger/provider-transactions";
import { db, query, sql } from "@/lib/platform/db";
import type { Deposits, Settled, Settlement } from "@/lib/ports/gateway";
import { isBlocked, ok, type Outcome } from "@/lib/ports/outcomes";
import { allPages, strictly } from "@/lib/ports/pages";
import { raise, withdraw } from "@/lib/records/attention/items";
import { bookReturns } from "./book-returns";
import { matchLateGifts, sourceOf } from "./match-late-gifts";
import { storeSettlement } from "./store-settlement";

/** The first reading goes back no further, so that an upgrade doesn't reopen years that are closed. */
const FIRST_DAYS = 60;
const FAILURES_BEFORE_ALERT = 3;

/** Settlements from before the organization began here are an earlier system's. */
async function firstDay(connection: PaymentConnection, { settleDays }: Deposits): Promise<Day> {
  const { depositsReadAt, org } = await db().connection.findUniqueOrThrow({
    where: { id: connection.id },
    select: { depositsReadAt: true, org: { select: { createdAt: true } } },
  });
  // Each reading goes back over enough of the last to see every gift as it becomes overdue.
  const from = addDays(utcDay(depositsReadAt ?? new Date()), depositsReadAt ? -2 * settleDays : -FIRST_DAYS);
  const began = addDays(utcDay(org.createdAt), -1);
  return from > began ? from : began;
}

/** Those of these settlements whose stored lines add up to all that was paid. */
async function findWhole(
  connectionId: string,
  listed: Settlement[],
): Promise<Map<string, { cents: number; hasFailed: boolean }>> {
  const whole = await query<{ reference: string; cents: number; hasFailed: boolean }>(sql`
    SELECT reference, t.amount_cents::float8 AS cents, t.failure IS NOT NULL AS "hasFailed"
    FROM deposits p JOIN provider_transactions t ON (t.provider_id, t.connection_id, t.kind) = (p.reference, p.connection_id, 'payout')
    WHERE p.connection_id = ${connectionId} AND reference = ANY (${listed.map(({ reference }) => reference)}::text[])
      AND t.amount_cents = (SELECT coalesce(sum(reported_cents - fee_cents), 0) FROM deposit_lines WHERE deposit_id = p.id)`);
  return new Map(whole.map((each) => [each.reference, each]));
}

/** A settlement may be the first that we hear of a failed refund, or of a dispute's late turn. */
async function syncReversalsIn(
  org: PaymentOrg,
  connectionId: string,
  rows: Settled[],
): Promise<Outcome<null>> {
  for (const { failedRefundId, originalTransactionId, disputedTransactionId } of rows) {
    const sale = failedRefundId ? originalTransactionId : disputedTransactionId;
    const outcome = sale ? await syncReversals(org, connectionId, sale) : ok(null);
    if (outcome.kind !== "ok") return outcome;
  }
  return ok(null);
}

async function storeNew(
  org: PaymentOrg,
  connection: PaymentConnection,
  deposits: Deposits,
  from: Day,
): Promise<Outcome<null>> {
  const listed = await deposits.listSettlements(from);
  if (listed.kind !== "ok") return listed;
  const whole = await findWhole(connection.id, listed.value);
  const provider = telltaleName(org, connection.id) ?? providerById(connection.provider).name;
  // Those that failed go first, so that each is known before the one that pays it again.
  const failed = listed.value.filter(({ failure }) => failure);
  for (const settlement of [...failed, ...listed.value.filter(({ failure }) => !failure)]) {
    const { reference, day, grossCents, failure } = settlement;
    const known = whole.get(reference);
    const isUnchanged = known && known.cents === (grossCents ?? known.cents) && (known.hasFailed || !failure);
    if (day < from || isUnchanged) continue;
    const rows = await allPages(strictly((page) => deposits.listSettled(reference, page)));
    if (rows.kind !== "ok") return rows;
    const synced = await syncReversalsIn(org, connection.id, rows.value);
    if (synced.kind !== "ok") return synced;
    await noteOtherIds(connection.id, rows.value);
    const name = settlement.netCents === undefined ? `${provider} batch ${reference}` : `${provider} payout`;
    await storeSettlement(sourceOf(org, connection), name, settlement, rows.value);
  }
  return ok(null);
}

/** One item for each day's gifts. A gift that the report lacks altogether has an item of its own. */
async function flagUndeposited(
  org: PaymentOrg,
  { id }: PaymentConnection,
  from: Day,
  settleDays: number,
): Promise<void> {
  const items = await db().attentionItem.findMany({
    where: { orgId: org.id, kind: "not_deposited", settledAt: null, subject: { startsWith: id } },
  });
  const flagged = items.map(({ subject }) => subject.slice(-10));
  const [earliest = from] = [from, ...flagged].sort();
  const days = await query<{ day: Day; gifts: number; cents: number }>(sql`
    SELECT gift_date AS day, count(*)::int AS gifts, sum(amount_cents)::float8 AS cents FROM donations d
    WHERE org_id = ${org.id} AND connection_id = ${id} AND status = 'succeeded' AND gave_at >= ${new Date(addDays(earliest, -1))}
      AND coalesce(cleared_at, gave_at) < now() - make_interval(days => ${settleDays}) AND (gift_date > ${from} OR gift_date = ANY (${flagged}::text[]))
      AND NOT EXISTS (SELECT FROM deposit_lines WHERE donation_id = d.id AND kind = 'sale')
      AND NOT EXISTS (SELECT FROM attention_items WHERE org_id = d.org_id AND kind = 'only_in_books' AND subject = d.id::text)
    GROUP BY 1`);
  const cleared = flagged.filter((day) => !days.some((each) => each.day === day));
  await withdraw(
    org.id,
    ["not_deposited"],
    cleared.map((day) => subjectAt(id, day)),
  );
  for (const { day, gifts, cents } of days) {
    const summary = `${whereAt(org, id)}No settlement holds ${plural(gifts, "gift")} of ${formatDay(day)}, ${formatMoney(cents)} in all.`;
    await raise({ orgId: org.id, kind: "not_deposited", subject: subjectAt(id, day), summary });
  }
}

/**
 * Turns the provider's settlements into deposits. It follows each comparison, which has just recorded what they may
 * hold. Its failure is its own: an account that won't show settlements still has its books compared.
 */
export async function readSettlements(org: PaymentOrg, connection: PaymentConnection): Promise<void> {
  const { deposits } = gatewayFor(connection);
  if (!deposits) return;
  const [where, startedAt, from] = [{ id: connection.id }, new Date(), await firstDay(connection, deposits)];
  const outcome = await storeNew(org, connection, deposits, from);
  await matchLateGifts(org, connection);
  await bookReturns(connection);
  if (outcome.kind === "ok") {
    await flagUndeposited(org, connection, from, deposits.settleDays);
    await db().connection.updateMany({ where, data: { depositsReadAt: startedAt, depositFailures: 0 } });
  }
  if (outcome.kind === "ok" || (await isIdle(connection)))
    return withdraw(org.id, ["deposits_unread"], [connection.id]);
  const [status] = await db().connection.updateManyAndReturn({
    where,
    data: { depositFailures: { increment: 1 } },
  });
  if (isBlocked(outcome) || (status?.depositFailures ?? 0) >= FAILURES_BEFORE_ALERT) {
    const summary = `${whereAt(org, connection.id)}${outcome.message}`;
    await raise({ orgId: org.id, kind: "deposits_unread", subject: connection.id, summary });
  }
}
