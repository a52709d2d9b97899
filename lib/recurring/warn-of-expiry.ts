import { addDays, utcDay } from "@/lib/input/days";
import { query, sql, transaction } from "@/lib/platform/db";
import { mailJob, queue } from "@/lib/platform/queue";

/** Tells each donor once for each card, 30 days before the end of its last month. */
export async function warnOfExpiringCards(now = new Date()): Promise<void> {
  const month = addDays(utcDay(now), 30).slice(0, 7);
  await transaction(async (tx) => {
    const gifts = await query<{ id: string; orgId: number; expiry: string }>(
      sql`UPDATE recurring_gifts SET expiry_warned_for = card_expiry
        WHERE status IN ('active', 'failing') AND card_expiry < ${month} AND expiry_warned_for IS DISTINCT FROM card_expiry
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
