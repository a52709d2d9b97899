// Which gift taken here a row of somebody's export is. An import asks before it stores the row, and the polls ask after.
import { sql, type GiftStatus, type Sql } from "@/lib/platform/db";

/** Of the import line `l`, in the words of its partial index. */
export const NAMES_A_PAYMENT = sql`(l.payment_id IS NOT NULL OR l.charge_id IS NOT NULL OR l.invoice_number IS NOT NULL)`;

/** The provider's transaction `t` is a sale that has a charge id, which we have not learned yet. */
export const LACKS_CHARGE_ID = sql`t.kind = 'sale' AND t.other_id IS NULL AND starts_with(t.provider_id, 'pi_')`;

/** An id with a prefix, such as Stripe's, is nobody else's. A plain number could be any system's. */
export const HAS_UNIQUE_ID = sql`strpos(n.payment_id, '_') > 0`;

const IS_BORNE_OUT = sql`t.kind = 'sale' AND d.mode = n.mode AND d.amount_cents = n.cents AND abs(d.gift_date::date - n.day::date) <= 1
  AND coalesce(d.email = n.email, lower(d.last_name) = lower(nullif(n.last_name, '')))`;

/** A period's tries share their invoice number, and a row that names another try's payment is not this gift. */
const IS_ANOTHER_TRY = sql`NOT n.is_refund AND (
  ((${HAS_UNIQUE_ID} OR n.connection_id IS NOT NULL) AND d.transaction_id <> n.payment_id)
  OR EXISTS (SELECT FROM provider_transactions WHERE donation_id = d.id AND kind = 'sale' AND other_id <> n.charge_id))`;

/**
 * Gives `ref` and `gift_id` for each row of the table `named` that is, or refunds, a gift in one of these states. The
 * table's other columns are payment_id, charge_id, invoice_number, connection_id, is_refund, mode, day, cents, email
 * and last_name.
 */
export function matchPaymentsSql(orgId: number, statuses: GiftStatus[]): Sql {
  const isWanted = sql`d.org_id = ${orgId} AND d.status::text = ANY (${statuses}::text[])`;
  return sql`
    SELECT DISTINCT ON (ref) ref, gift_id FROM (
      SELECT ref, d.id AS gift_id, 1 AS rank
      FROM named n JOIN provider_transactions t ON t.provider_id = n.payment_id JOIN donations d ON d.id = t.donation_id
      WHERE t.org_id = ${orgId} AND ${isWanted} AND (${HAS_UNIQUE_ID} OR t.connection_id = n.connection_id OR (${IS_BORNE_OUT}))
      UNION ALL SELECT ref, d.id, 2
      FROM named n JOIN provider_transactions t ON t.other_id = n.charge_id JOIN donations d ON d.id = t.donation_id
      WHERE t.org_id = ${orgId} AND ${isWanted}
      UNION ALL SELECT ref, d.id, 3
      FROM named n JOIN donations d USING (invoice_number) WHERE ${isWanted} AND (${IS_ANOTHER_TRY}) IS NOT TRUE
      UNION ALL SELECT ref, d.id, 4
      FROM named n JOIN refunds r USING (invoice_number) JOIN donations d ON d.id = r.donation_id WHERE n.is_refund AND ${isWanted}
    ) AS matches ORDER BY ref, rank`;
}
