// Ties the lines of a provider's settlement to the gifts that have claimed their transactions.
import { query, sql, type Sql, type Tx } from "@/lib/platform/db";

/** Joins a line `l` to the provider's transaction `t` that it is about. */
export const LINE_IS_ABOUT = sql`t.provider_id = coalesce(l.original_transaction_id, l.transaction_id)
  AND t.kind = (CASE WHEN l.kind IN ('refund', 'refund_failure') THEN 'refund' ELSE 'sale' END)::"TransactionKind"`;

/** A query for a connection's unmatched lines that now have a gift. A sale or a refund is in one deposit at most. */
export function matchesSql(connectionId: string): Sql {
  return sql`
    SELECT l.id, l.deposit_id, t.donation_id, r.id AS refund_id, line.kind
    FROM deposits p JOIN deposit_lines l ON l.deposit_id = p.id JOIN provider_transactions t ON ${LINE_IS_ABOUT}
      JOIN donations d ON d.id = t.donation_id
      LEFT JOIN refunds r ON t.kind = 'refund' AND (r.donation_id, r.transaction_id) = (t.donation_id, t.provider_id),
      LATERAL (SELECT CASE l.kind WHEN 'other' THEN 'sale' ELSE l.kind END AS kind) AS line
    WHERE p.connection_id = ${connectionId}::uuid AND t.connection_id = p.connection_id AND l.donation_id IS NULL
      AND d.status IN ('succeeded', 'refunded', 'disputed', 'returned') AND (t.kind = 'sale' OR r.id IS NOT NULL)
      AND (line.kind = 'dispute' OR NOT EXISTS (
        SELECT FROM deposit_lines WHERE donation_id = d.id AND kind = line.kind AND refund_id IS NOT DISTINCT FROM r.id))`;
}

/** Gives the gifts, which must then be posted. */
export async function matchLines(tx: Tx, connectionId: string, depositId: string): Promise<string[]> {
  const matched = await query<{ id: string }>(
    sql`UPDATE deposit_lines l SET donation_id = m.donation_id, refund_id = m.refund_id, kind = m.kind
      FROM (${matchesSql(connectionId)}) AS m WHERE m.id = l.id AND m.deposit_id = ${depositId}::uuid RETURNING l.donation_id::text AS id`,
    tx,
  );
  return matched.map(({ id }) => id);
}
