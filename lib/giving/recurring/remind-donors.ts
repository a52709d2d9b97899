import { addDays, utcDay } from "@/lib/input/days";
import { query, sql, transaction } from "@/lib/platform/db";
import { mailJob, queue } from "@/lib/platform/queue";

/** Tells each donor once for each card, 30 days before the end of its last month. */
export async function warnOfExpiringCards(now = new Date()): Promise<void> {
  const month = addDays(utcDay(now), 30).slice(0, 7);
  await transaction(async (tx) => {
    const gifts = await query<{ id: string; orgId: number; expiry: string }>(
      sql`UPDATE recurring_gifts SET expiry_warned_for = card_expiry
        WHERE status IN ('active', 'failing') AND card_expiry <> '' AND card_expiry < ${month} AND expiry_warned_for IS DISTINCT FROM card_expiry
        RETURNING id, org_id AS "orgId", card_expiry AS expiry`,
      tx,
    );
    await queue(
      gifts.map(({ id, orgId, expiry }) =>
        mailJob(`expiry:${id}:${expiry}`, { kind: "recurring", news: "card-expiring", orgId, id }),
      ),
      tx,
    );
  });
}

/** Card networks ask for at least a week's notice of a charge that comes this seldom. */
const NOTICE_DAYS = 14;

/** Tells each donor once of each yearly charge. */
export async function remindOfYearlyGifts(): Promise<void> {
  const today = utcDay(new Date());
  const due = await query<{ id: string; orgId: number; key: string }>(sql`
    SELECT id, org_id AS "orgId", reminder.key
    FROM recurring_gifts, LATERAL (SELECT 'coming-up:' || id || ':' || next_charge_date AS key) AS reminder
    WHERE status = 'active' AND frequency = 'yearly' AND next_charge_date BETWEEN ${today} AND ${addDays(today, NOTICE_DAYS)}
      AND NOT EXISTS (SELECT FROM messages WHERE key = reminder.key)`);
  await queue(
    due.map(({ id, orgId, key }) => mailJob(key, { kind: "recurring", news: "coming-up", orgId, id })),
  );
}
