import { giftsWhere, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { sql, type AttentionItem } from "@/lib/platform/db";
import { chargeOfItem } from "./find-charge";

/** Gifts that staff may have recorded in the place of an item's charge: of its amount, near its day, and in no count. */
export async function findCopies(item: AttentionItem): Promise<GiftRow[]> {
  const charge = await chargeOfItem(item);
  if (!charge) return [];
  const { connectionId, transactionId } = charge;
  return giftsWhere(
    item.orgId,
    sql`id IN (
      SELECT d.id FROM provider_transactions t JOIN donations d ON d.org_id = t.org_id AND d.amount_cents = t.amount_cents
      WHERE t.provider_id = ${transactionId} AND t.connection_id = ${connectionId}::uuid AND t.kind = 'sale'
        AND d.source = 'manual' AND d.counts AND d.gave_at BETWEEN t.happened_at - interval '2 days' AND t.happened_at + interval '45 days'
        AND NOT EXISTS (SELECT FROM deposit_lines l JOIN deposits p ON p.id = l.deposit_id WHERE l.donation_id = d.id AND p.kind = 'count')
      ORDER BY d.gave_at LIMIT 20)`,
  );
}
