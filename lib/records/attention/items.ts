import { db, query, sql, type AttentionItem, type Tx } from "@/lib/platform/db";
import { newestFirst, toPage, type Paged, type PageRequest } from "@/lib/platform/paging";
import { ATTENTION_KINDS, type AttentionKind } from "./kinds";

export interface Concern {
  orgId: number;
  kind: AttentionKind;
  subject: string;
  summary: string;
  donationId?: string;
  recurringGiftId?: string;
}

/** An event is raised once. A lasting item that is raised again is reopened, and mailed again, if it was settled. */
export async function raise(concern: Concern, tx?: Tx): Promise<void> {
  const { orgId, kind, subject, summary, donationId = null, recurringGiftId = null } = concern;
  await query(
    sql`INSERT INTO attention_items AS item (org_id, kind, subject, summary, donation_id, recurring_gift_id)
      VALUES (${orgId}, ${kind}, ${subject}, ${summary}, ${donationId}::uuid, ${recurringGiftId}::uuid)
      ON CONFLICT (org_id, kind, subject) DO UPDATE
      SET summary = excluded.summary, settled_at = NULL, settled_by = NULL, note = NULL,
        mailed_at = CASE WHEN item.settled_at IS NULL THEN item.mailed_at END
      WHERE ${ATTENTION_KINDS[kind].lasting ?? false} AND (item.settled_at IS NOT NULL OR item.summary <> excluded.summary)`,
    tx,
  );
}

/** Takes items off the list once their cause has gone. */
export async function withdraw(
  orgId: number,
  kinds: AttentionKind[],
  subjects: string[],
  tx: Tx = db(),
): Promise<void> {
  await tx.attentionItem.deleteMany({
    where: { orgId, kind: { in: kinds }, subject: { in: subjects }, settledAt: null },
  });
}

export function countOpenItems(orgId: number): Promise<number> {
  return db().attentionItem.count({ where: { orgId, settledAt: null } });
}

export async function listOpenItems(orgId: number, page: PageRequest): Promise<Paged<AttentionItem>> {
  const { after, order } = newestFirst(page);
  return toPage(
    await db().attentionItem.findMany({ where: { orgId, settledAt: null, ...after }, ...order }),
    page.limit,
  );
}
