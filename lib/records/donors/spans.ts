// Who is new, and who has stopped giving, without reading every gift.
import { addDays, addMonths, type Day } from "@/lib/input/days";
import { query, sql, transaction, type Mode, type Sql } from "@/lib/platform/db";

export const DONOR_GROUPS = {
  new: "First gave in the last 30 days",
  lapsed: "Gave more than once, most recently 3 to 15 months ago",
};
export type DonorGroup = keyof typeof DONOR_GROUPS;

/** A query for the group's donors. One whose yearly gift is merely not due has not lapsed. */
export function groupSql(orgId: number, mode: Mode, group: DonorGroup, today: Day): Sql {
  const belongs =
    group === "new"
      ? sql`first_day > ${addDays(today, -30)}`
      : sql`first_day < last_day AND last_day >= ${addMonths(today, -15)} AND last_day < ${addMonths(today, -3)}
          AND donor_id NOT IN (SELECT donor_id FROM recurring_gifts
            WHERE org_id = ${orgId} AND mode = ${mode} AND status = 'active' AND frequency = 'yearly')`;
  return sql`SELECT donor_id FROM donor_spans WHERE org_id = ${orgId} AND mode = ${mode} AND ${belongs}`;
}

export async function countGroup(...group: Parameters<typeof groupSql>): Promise<number> {
  const [row] = await query<{ count: number }>(
    sql`SELECT count(*)::int FROM (${groupSql(...group)}) AS donors`,
  );
  return row?.count ?? 0;
}

const BATCH = 5000;

function refreshBatch(): Promise<number> {
  return transaction(async (tx) => {
    // One at a time, so that an older reading never overwrites a newer one.
    await query(sql`SELECT pg_advisory_xact_lock(4, 1)::text`, tx);
    const stale = await query<{ id: string }>(
      sql`DELETE FROM stale_spans WHERE id IN (SELECT id FROM stale_spans ORDER BY id LIMIT ${BATCH}) RETURNING donor_id::text AS id`,
      tx,
    );
    const theirs = sql`donor_id = ANY (${stale.map(({ id }) => id)}::uuid[])`;
    await query(sql`DELETE FROM donor_spans WHERE ${theirs}`, tx);
    await query(
      sql`INSERT INTO donor_spans (donor_id, mode, org_id, first_day, last_day)
          SELECT donor_id, mode, org_id, min(gift_date), max(gift_date) FROM donations
          WHERE ${theirs} AND counts GROUP BY 1, 2, 3`,
      tx,
    );
    return stale.length;
  }, 300_000);
}

export async function refreshSpans(): Promise<void> {
  while ((await refreshBatch()) === BATCH);
}
