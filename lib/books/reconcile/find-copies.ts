import { giftsWhere, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { addDays, utcDay } from "@/lib/input/days";
import { parseAmount } from "@/lib/input/money";
import { db, sql, type AttentionItem } from "@/lib/platform/db";
import { chargeOfItem, DAYS_BEFORE_ITEM } from "./find-charge";

/** How long after an item was raised staff may have recorded its charge under the day that they did so. */
const DAYS_AFTER_ITEM = 45;

/** An item from before the ledger has its amount only in its words. */
function amountIn({ summary }: AttentionItem): number {
  const amount = parseAmount(
    /(?:Transaction \S+ of \$|The page took )([\d,]+\.\d\d)/.exec(summary)?.[1] ?? "",
  );
  return amount.ok ? amount.value : 0;
}

/** Gifts that may have been recorded or imported in the place of an item's charge: of its amount, near its day, and in no count. */
export async function findCopies(item: AttentionItem): Promise<GiftRow[]> {
  const charge = await chargeOfItem(item);
  if (!charge || item.kind === "hold_only_at_gateway") return [];
  const { connectionId, transactionId: providerId } = charge;
  const sale = await db().providerTransaction.findFirst({
    where: { providerId, connectionId, kind: "sale" },
  });
  const raisedOn = utcDay(item.createdAt);
  const from = sale ? addDays(utcDay(sale.happenedAt), -2) : addDays(raisedOn, -DAYS_BEFORE_ITEM);
  return giftsWhere(
    item.orgId,
    sql`id IN (
      SELECT id FROM donations d WHERE org_id = ${item.orgId} AND amount_cents = ${sale ? Number(sale.amountCents) : amountIn(item)}
        AND mode = (SELECT mode FROM connections WHERE id = ${connectionId}::uuid) AND connection_id IS NULL AND counts AND refunded_cents = 0
        AND gave_at BETWEEN ${new Date(from)} AND ${new Date(addDays(raisedOn, DAYS_AFTER_ITEM))}
        AND NOT EXISTS (SELECT FROM deposit_lines l JOIN deposits p ON p.id = l.deposit_id WHERE l.donation_id = d.id AND p.kind = 'count')
      ORDER BY gave_at LIMIT 20)`,
  );
}
