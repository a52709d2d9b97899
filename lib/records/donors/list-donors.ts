import type { Day } from "@/lib/input/days";
import { isUuid } from "@/lib/input/text";
import { db, noSql, query, sql, type Donor, type Mode } from "@/lib/platform/db";
import { PAGE_SIZE, readCursor, toPage, type Paged, type PageRequest } from "@/lib/platform/paging";
import { found } from "@/lib/platform/refusal";
import { matchesDonor } from "./search";
import { groupSql, type DonorGroup } from "./spans";

export interface DonorRow extends Omit<Donor, "orgId"> {
  netCents: number;
  gifts: number;
  lastGiftDate: Day | null;
}

/** Newest first. The totals are of the gifts in `mode`. */
export async function listDonors(
  orgId: number,
  { q, mode, among }: { q?: string; mode: Mode; among?: { group: DonorGroup; today: Day } },
  page: PageRequest,
): Promise<Paged<DonorRow>> {
  const last = readCursor(page.cursor);
  const rows = await query<DonorRow>(sql`
    SELECT p.id, p.first_name AS "firstName", p.last_name AS "lastName", p.email, p.phone, p.address, p.created_at AS "createdAt", given.*
    FROM (
      SELECT * FROM donors WHERE org_id = ${orgId}
        ${q ? sql`AND ${matchesDonor(orgId, q)}` : noSql}
        ${among ? sql`AND id IN (${groupSql(orgId, mode, among.group, among.today)})` : noSql}
        ${last ? sql`AND (created_at, id) < (${last.at}, ${last.id})` : noSql}
      ORDER BY created_at DESC, id DESC LIMIT ${(page.limit ?? PAGE_SIZE) + 1}
    ) AS p, LATERAL (
      SELECT coalesce(sum(amount_cents - refunded_cents), 0)::float8 AS "netCents", count(*)::int AS gifts, max(gift_date) AS "lastGiftDate"
      FROM donations WHERE donor_id = p.id AND mode = ${mode} AND status = 'succeeded'
    ) AS given
    ORDER BY p.created_at DESC, p.id DESC`);
  return toPage(rows, page.limit);
}

export async function donorById(orgId: number, id: string): Promise<Donor> {
  return found(isUuid(id) ? await db().donor.findFirst({ where: { orgId, id } }) : null, "donor");
}

/** Latest year first. */
export function totalsByYear(
  orgId: number,
  donorId: string,
  mode: Mode,
): Promise<{ year: number; netCents: number; gifts: number }[]> {
  return query(sql`
    SELECT left(gift_date, 4)::int AS year, sum(amount_cents - refunded_cents)::float8 AS "netCents", count(*)::int AS gifts
    FROM donations WHERE org_id = ${orgId} AND donor_id = ${donorId} AND mode = ${mode} AND status = 'succeeded'
    GROUP BY 1 ORDER BY 1 DESC`);
}
