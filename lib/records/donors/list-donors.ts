import type { Day } from "@/lib/input/days";
import { isUuid } from "@/lib/input/text";
import { db, noSql, query, sql, type Donor, type Mode, type Tx } from "@/lib/platform/db";
import { PAGE_SIZE, readCursor, toPage, type Paged, type PageRequest } from "@/lib/platform/paging";
import { found, Refusal } from "@/lib/platform/refusal";
import { matchesDonor } from "./search";
import { groupSql, type DonorGroup } from "./spans";

export type ShownDonor = Pick<
  Donor,
  | "id"
  | "firstName"
  | "lastName"
  | "email"
  | "phone"
  | "address"
  | "createdAt"
  | "isBusiness"
  | "envelope"
  | "householdId"
  | "erasedAt"
>;

export interface DonorRow extends ShownDonor {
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
    SELECT p.id, p.first_name AS "firstName", p.last_name AS "lastName", p.email, p.phone, p.address, p.created_at AS "createdAt",
      p.is_business AS "isBusiness", p.envelope, p.household_id AS "householdId", p.erased_at AS "erasedAt", given.*
    FROM (
      SELECT * FROM donors WHERE org_id = ${orgId} AND merged_into IS NULL
        ${q ? sql`AND ${matchesDonor(orgId, q)}` : noSql}
        ${among ? sql`AND id IN (${groupSql(orgId, mode, among.group, among.today)})` : noSql}
        ${last ? sql`AND (created_at, id) < (${last.at}, ${last.id})` : noSql}
      ORDER BY created_at DESC, id DESC LIMIT ${(page.limit ?? PAGE_SIZE) + 1}
    ) AS p, LATERAL (
      SELECT coalesce(sum(net_cents), 0)::float8 AS "netCents", count(*)::int AS gifts, max(gift_date) AS "lastGiftDate"
      FROM donations WHERE donor_id = p.id AND mode = ${mode} AND counts
    ) AS given
    ORDER BY p.created_at DESC, p.id DESC`);
  return toPage(rows, page.limit);
}

/** For a record that was merged, the survivor. */
export async function donorById(orgId: number, id: string, tx: Tx = db()): Promise<Donor> {
  const donor = found(isUuid(id) ? await tx.donor.findFirst({ where: { orgId, id } }) : null, "donor");
  return donor.mergedInto ? donorById(orgId, donor.mergedInto, tx) : donor;
}

/** `donorById` for a change: no gift, merge or erasure touches the donor until the transaction ends. */
export async function holdDonor(tx: Tx, orgId: number, id: string): Promise<Donor> {
  if (isUuid(id))
    await query(sql`SELECT 1 FROM donors WHERE org_id = ${orgId} AND id = ${id}::uuid FOR NO KEY UPDATE`, tx);
  const donor = await donorById(orgId, id, tx);
  if (donor.id !== id.toLowerCase()) return holdDonor(tx, orgId, donor.id);
  if (donor.erasedAt) throw new Refusal(409, "That donor has been erased.");
  return donor;
}

/** Whatever holds more than one donor takes the organization's turn first, so that two such changes can't deadlock. */
export async function takeDonorsTurn(tx: Tx, orgId: number): Promise<void> {
  await query(sql`SELECT pg_advisory_xact_lock(3, ${orgId}::int)::text`, tx);
}

/** Latest year first. */
export function totalsByYear(
  orgId: number,
  donorId: string,
  mode: Mode,
): Promise<{ year: number; netCents: number; gifts: number }[]> {
  return query(sql`
    SELECT left(gift_date, 4)::int AS year, sum(net_cents)::float8 AS "netCents", count(*)::int AS gifts
    FROM donations WHERE org_id = ${orgId} AND donor_id = ${donorId} AND mode = ${mode} AND counts
    GROUP BY 1 ORDER BY 1 DESC`);
}
