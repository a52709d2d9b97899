import { sql, type Sql } from "@/lib/platform/db";

/** A subquery for the postings that meet a condition, as a JSON list of `Posting`s. */
export function postedSql(condition: Sql): Sql {
  return sql`(SELECT coalesce(json_agg(json_build_object(
    'kind', kind, 'movement', movement, 'debit', debit, 'credit', credit, 'cents', cents, 'fundId', fund_id,
    'connectionId', connection_id, 'donationId', donation_id, 'depositId', deposit_id, 'day', day) ORDER BY id), '[]')
    FROM ledger_postings WHERE ${condition})`;
}
