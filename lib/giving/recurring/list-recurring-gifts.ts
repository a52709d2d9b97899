import { allocate, partsOf, type Allocation } from "@/lib/input/allocations";
import { isUuid } from "@/lib/input/text";
import { found } from "@/lib/platform/refusal";
import { listFunds } from "@/lib/records/funds/funds";
import { withNames } from "@/lib/records/funds/parts";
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

export interface RecurringRow extends RecurringGift {
  donor: Donor;
  fund: Fund;
  change: RecurringChange | null;
  /** How its next charge is shared. */
  shares: (Allocation & { fundName: string })[];
}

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
    SELECT id, created_at FROM recurring_gifts WHERE org_id = ${orgId} AND subscription_id = ${q}
    UNION SELECT id, created_at FROM recurring_gifts WHERE org_id = ${orgId}
      AND donor_id IN (SELECT coalesce(merged_into, id) FROM donors WHERE org_id = ${orgId} AND ${matchesWords(sql`donors`, q)})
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
  const [gifts, funds] = await Promise.all([
    db().recurringGift.findMany({ where, include: { donor: true, fund: true, change: true }, ...order }),
    listFunds(orgId),
  ]);
  const sharesOf = (gift: RecurringGift): RecurringRow["shares"] =>
    withNames(allocate(partsOf(gift), gift.amountCents, gift.feeCents), funds);
  return toPage(
    gifts.map((gift) => ({ ...gift, shares: sharesOf(gift) })),
    page.limit,
  );
}

export async function recurringRow(orgId: number, id: string): Promise<RecurringRow> {
  return found(isUuid(id) ? (await listRecurringGifts(orgId, { id })).items[0] : null, "recurring gift");
}
