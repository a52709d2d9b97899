import { matchesWords } from "@/lib/records/donors/search";
import {
  db,
  query,
  sql,
  type Donor,
  type Fund,
  type Mode,
  type RecurringChange,
  type RecurringGift,
  type RecurringStatus,
} from "@/lib/platform/db";
import { newestFirst, toPage, type Paged, type PageRequest } from "@/lib/platform/paging";

export type RecurringRow = RecurringGift & { donor: Donor; fund: Fund; change: RecurringChange | null };

interface RecurringFilter {
  id?: string;
  mode?: Mode;
  status?: RecurringStatus | { in: RecurringStatus[] };
  donorId?: string;
  connectionId?: string;
  /** A donor's name or email address, or a subscription ID. */
  q?: string;
}

async function matchingIds(orgId: number, q: string): Promise<string[]> {
  const rows = await query<{ id: string }>(sql`
    SELECT id FROM recurring_gifts WHERE org_id = ${orgId}
      AND (subscription_id = ${q} OR donor_id IN (SELECT id FROM donors WHERE org_id = ${orgId} AND ${matchesWords(sql`donors`, q)}))
    ORDER BY created_at DESC LIMIT 10000`);
  return rows.map(({ id }) => id);
}

export async function listRecurringGifts(
  orgId: number,
  { q, ...filter }: RecurringFilter,
  page: PageRequest = {},
): Promise<Paged<RecurringRow>> {
  const { after, order } = newestFirst(page);
  const where = { ...filter, ...after, orgId, ...(q && { id: { in: await matchingIds(orgId, q) } }) };
  return toPage(
    await db().recurringGift.findMany({
      where,
      include: { donor: true, fund: true, change: true },
      ...order,
    }),
    page.limit,
  );
}
