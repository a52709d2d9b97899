// What a clock that ran fast has left in the books.
import { flagScheduleAhead, listChargedEarly } from "@/lib/giving/renewals/charged-early";
import { addPeriods, dayIn, formatDay, utcDay, type Day } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { db, query, sql, type Donation, type RecurringGift, type Refund, type Sql } from "@/lib/platform/db";
import { raise } from "@/lib/records/attention/items";
import { futureBegins, MARGIN_MS, present } from "@/lib/platform/present";

/** More items than this would only bury the rest of an organization's list. */
const MOST_ITEMS = 50;

/**
 * The gifts of organization `o` that our own clock dated in the future. A contract's renewal and an imported gift bear
 * somebody else's date. Other gifts than online ones may be stamped at midday of today, which is not wrong.
 */
function giftsAheadSql(): Sql {
  return sql`SELECT id, gave_at FROM donations
    WHERE org_id = o.id AND gave_at > ${futureBegins()} AND (source = 'online'
      OR ((source = 'manual' OR period IS NOT NULL) AND gift_date > to_char(${present()} AT TIME ZONE o.time_zone, 'YYYY-MM-DD')))`;
}

export function countGiftsAhead(): Promise<{ orgId: number; gifts: number }[]> {
  return query(sql`
    SELECT o.id AS "orgId", gifts FROM organizations o, LATERAL (SELECT count(*)::int AS gifts FROM (${giftsAheadSql()}) AS ahead) AS counted
    WHERE gifts > 0`);
}

/** The oldest first, and at most `limit` of each organization. */
export async function listGiftsAhead(limit: number | null = null): Promise<Donation[]> {
  const rows = await query<{ id: string }>(
    sql`SELECT ahead.id FROM organizations o, LATERAL (${giftsAheadSql()} ORDER BY gave_at LIMIT ${limit}) AS ahead`,
  );
  return db().donation.findMany({
    where: { id: { in: rows.map(({ id }) => id) } },
    orderBy: { gaveAt: "asc" },
  });
}

export interface ScheduleAhead {
  gift: RecurringGift;
  /** Set when a period was paid that has not come. */
  paidPeriod?: Day | null;
}

/**
 * Billing gifts that were charged or changed at a future time, and whose next charge is more than two periods away.
 * Two, since one whose early charge has been counted for its next period is rightly more than one away.
 */
async function listPutOff(): Promise<RecurringGift[]> {
  const rows = await query<{ id: string }>(sql`
    SELECT id FROM recurring_gifts r WHERE status IN ('active', 'failing') AND (
      EXISTS (SELECT FROM gift_events WHERE recurring_gift_id = r.id AND at > ${futureBegins()})
      OR id IN (SELECT recurring_gift_id FROM donations WHERE id IN (SELECT ahead.id FROM organizations o, LATERAL (${giftsAheadSql()}) AS ahead)))`);
  const gifts = await db().recurringGift.findMany({
    where: { id: { in: rows.map(({ id }) => id) } },
    include: { org: { select: { timeZone: true } } },
    orderBy: { createdAt: "asc" },
  });
  return gifts.filter(
    ({ nextChargeDate, frequency, org }) =>
      nextChargeDate && nextChargeDate > addPeriods(dayIn(org.timeZone), frequency, 2),
  );
}

export async function listSchedulesAhead(): Promise<ScheduleAhead[]> {
  const ahead = new Map<string, ScheduleAhead>();
  for (const gift of await listPutOff()) ahead.set(gift.id, { gift });
  for (const { recurringGiftId: id, period } of await listChargedEarly())
    if (id)
      ahead.set(id, {
        gift: await db().recurringGift.findUniqueOrThrow({ where: { id } }),
        paidPeriod: period,
      });
  return [...ahead.values()];
}

export function listRefundsAhead(): Promise<Refund[]> {
  return db().refund.findMany({ where: { createdAt: { gt: new Date(Date.now() + MARGIN_MS) } } });
}

export function describeRefundAhead({ amountCents, createdAt }: Refund): string {
  return `A refund of ${formatMoney(amountCents)} is dated ${formatDay(utcDay(createdAt))}.`;
}

export function describeGiftAhead({ amountCents, status, giftDate }: Donation): string {
  return `A gift of ${formatMoney(amountCents)} (${status}) is dated ${formatDay(giftDate)}.`;
}

/** Puts them on Needs attention, and takes off those that are no longer ahead. */
export async function flagGiftsAhead(): Promise<void> {
  const gifts = await listGiftsAhead(MOST_ITEMS);
  await db().attentionItem.deleteMany({
    where: { kind: "gift_dated_ahead", settledAt: null, subject: { notIn: gifts.map(({ id }) => id) } },
  });
  for (const gift of gifts) {
    const { orgId, id } = gift;
    const summary = describeGiftAhead(gift);
    await raise({ orgId, kind: "gift_dated_ahead", subject: id, donationId: id, summary });
  }
}

export async function flagSchedulesAhead(): Promise<void> {
  for (const { gift, paidPeriod } of await listSchedulesAhead()) await flagScheduleAhead(gift, paidPeriod);
}

/** A fast clock makes a hold look lapsed, and a release can't be undone. Call it before the holds' times are reset. */
export async function flagHoldsReleasedEarly(): Promise<void> {
  const holds = await query<{ id: string; orgId: number; amountCents: number }>(sql`
    SELECT d.id, d.org_id AS "orgId", d.amount_cents AS "amountCents" FROM holds h JOIN donations d ON d.id = donation_id
    WHERE status = 'released' AND h.actor IS NULL AND asked_at > ${futureBegins()}`);
  for (const { id, orgId, amountCents } of holds) {
    const summary = `A hold of ${formatMoney(amountCents)} was taken to have lapsed.`;
    await raise({ orgId, kind: "hold_released_early", subject: id, donationId: id, summary });
  }
}
