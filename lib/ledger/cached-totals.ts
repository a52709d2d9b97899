// giving_totals, against the ledger and the gifts that it is made from.
import type { Day } from "@/lib/input/days";
import { query, sql, type Mode, type Sql, type Tx } from "@/lib/platform/db";

/** What the cache lacks for one day and fund. */
export interface Shortfall {
  mode: Mode;
  day: Day;
  fundId: string;
  cents: number;
  gifts: number;
  parts: number;
}

function shortfallsSql(orgId: number): Sql {
  return sql`
    SELECT mode, day, fund_id, sum(cents) AS cents, sum(gifts) AS gifts, sum(parts) AS parts FROM (
      SELECT mode, day, fund_id, cents, 0 AS gifts, 0 AS parts FROM ledger_postings WHERE org_id = ${orgId} AND credit = 'giving'
      UNION ALL SELECT mode, gift_date, s.fund_id, 0, (s.fund_id = d.fund_id)::int, (s.fund_id <> d.fund_id)::int
        FROM donations d, fund_shares(d.fund_id, d.amount_cents, d.refunded_cents, d.allocations) AS s WHERE org_id = ${orgId} AND counts
      UNION ALL SELECT mode, day, fund_id, -net_cents, -gifts, -parts FROM giving_totals WHERE org_id = ${orgId}
    ) AS figures GROUP BY 1, 2, 3 HAVING (sum(cents), sum(gifts), sum(parts)) <> (0, 0, 0)`;
}

export function findShortfalls(orgId: number, limit: number): Promise<Shortfall[]> {
  return query(sql`
    SELECT mode, day, fund_id AS "fundId", cents::float8, gifts::int, parts::int FROM (${shortfallsSql(orgId)}) AS shortfalls
    ORDER BY day LIMIT ${limit}`);
}

export async function makeUpShortfalls(tx: Tx, orgId: number): Promise<void> {
  // Two at once would each make up the same shortfall.
  await query(sql`SELECT pg_advisory_xact_lock(6, ${orgId}::int)::text`, tx);
  await query(
    sql`INSERT INTO giving_totals (org_id, mode, day, fund_id, net_cents, gifts, parts)
      SELECT ${orgId}::int, * FROM (${shortfallsSql(orgId)}) AS shortfalls`,
    tx,
  );
}
