// A comparison goes back about a week. Debits, holds and refunds can change after that.
import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import { offers } from "@/lib/connections/catalogue/registry";
import { addDays, utcDay, type Day } from "@/lib/input/days";
import { query, sql } from "@/lib/platform/db";
import type { Transaction } from "@/lib/ports/gateway";

/** A donor has 60 days to say that a debit was not authorized, and their bank takes a few more. */
const RETURN_DAYS = 70;

/** A refund that its donor's bank sends back does so within a month. */
const REFUND_DAYS = 35;

export interface Reach {
  from: Day;
  /** False for a row from before the usual first day that is about no such gift. */
  wants(row: Transaction): boolean;
}

/** `usual` is the day that the report would begin on. */
export async function reachBack(connection: PaymentConnection, usual: Day): Promise<Reach> {
  const columns = sql`SELECT transaction_id AS id, gave_at AS at FROM donations
    WHERE org_id = ${connection.orgId} AND connection_id = ${connection.id} AND gave_at < ${new Date(addDays(usual, 1))}`;
  // Where a late return comes as a dispute, the list of those has it.
  const days = offers(connection, "disputes") ? 0 : RETURN_DAYS;
  const gifts = await query<{ id: string | null; at: Date }>(sql`
    ${columns} AND status IN ('processing', 'held')
    UNION ALL ${columns} AND method = 'bank' AND status IN ('succeeded', 'refunded') AND gave_at > now() - make_interval(days => ${days})
    UNION ALL ${columns} AND method = 'bank' AND status = 'returned' AND return_recorded_by IS NOT NULL
      AND gave_at > now() - make_interval(days => ${RETURN_DAYS})
    UNION ALL SELECT provider_id, happened_at FROM provider_transactions WHERE donation_id IS NULL AND connection_id = ${connection.id}
      AND kind = 'sale' AND happened_at BETWEEN now() - make_interval(days => ${days}) AND ${new Date(addDays(usual, 1))}
    UNION ALL SELECT d.transaction_id, r.created_at FROM refunds r JOIN donations d ON d.id = r.donation_id
    WHERE r.connection_id = ${connection.id} AND r.status = 'succeeded' AND NOT r.is_void
      AND r.created_at BETWEEN now() - make_interval(days => ${REFUND_DAYS}) AND ${new Date(addDays(usual, 1))}
    ORDER BY at`);
  const [oldest] = gifts;
  if (!oldest) return { from: usual, wants: () => true };
  const [ids, usualStart] = [new Set(gifts.map(({ id }) => id)), new Date(usual)];
  return {
    from: addDays(utcDay(oldest.at), -1),
    wants: ({ at = usualStart, transactionId, originalTransactionId = "" }) =>
      at >= usualStart || ids.has(transactionId) || ids.has(originalTransactionId),
  };
}
