import { gatewaySummary, type GatewayOwner } from "@/lib/connections/catalogue/registry";
import type { Allocation } from "@/lib/input/allocations";
import { ANONYMOUS } from "@/lib/input/names";
import { fullName, isUuid } from "@/lib/input/text";
import {
  db,
  noSql,
  preparedQuery,
  query,
  sql,
  type Donation,
  type Donor,
  type Mode,
  type Refund,
  type Sql,
} from "@/lib/platform/db";
import { PAGE_SIZE, readCursor, toPage, type Paged, type PageRequest } from "@/lib/platform/paging";
import { found } from "@/lib/platform/refusal";
import { giftFilterSql, type GiftFilter } from "./gift-filter";

type NamedAllocation = Allocation & { netCents: number; fundName: string; deductible: boolean };

export type GiftRow = Pick<
  Donation,
  | "id"
  | "status"
  | "source"
  | "method"
  | "mode"
  | "amountCents"
  | "feeCents"
  | "refundedCents"
  | "disputedCents"
  | "netCents"
  | "counts"
  | "giftDate"
  | "donorId"
  | "firstName"
  | "lastName"
  | "email"
  | "fundId"
  | "recurringGiftId"
  | "connectionId"
  | "transactionId"
  | "invoiceNumber"
  | "last4"
  | "cardType"
  | "processorMessage"
  | "note"
  | "reference"
  | "address"
  | "description"
  | "benefit"
  | "benefitCents"
> & {
  createdAt: Date;
  currency: string;
  /** Of refunds that are not paid yet. */
  pendingRefundCents: number;
  /** Of the largest allocation. */
  fundName: string;
  allocations: NamedAllocation[];
  /** The name on the gift, when it is not one of the donor's. */
  givenBy: string | null;
  /** The address that it was given under, when that belongs to a record since merged into the donor's. */
  mergedEmail: string | null;
};

/** For programs: live gifts only, except that an organization in sandbox mode sees its test gifts beside them. */
export function defaultMode(org: GatewayOwner): Mode | undefined {
  return gatewaySummary(org)?.account.mode === "sandbox" ? undefined : "production";
}

type Stored = Omit<GiftRow, "allocations"> & { allocations: NamedAllocation[] | null; deductible: boolean };

/** `gifts` is a query for whole rows of donations. */
function rowsSql(gifts: Sql, order: Sql): Sql {
  return sql`
    SELECT d.id, d.status, d.source, d.method, d.mode, d.amount_cents AS "amountCents", d.fee_cents AS "feeCents",
      d.refunded_cents AS "refundedCents", d.disputed_cents AS "disputedCents", d.net_cents AS "netCents", d.counts, o.currency,
      (SELECT coalesce(sum(amount_cents), 0)::int FROM refunds WHERE donation_id = d.id AND status IN ('pending', 'unknown', 'accepted')) AS "pendingRefundCents",
      d.gift_date AS "giftDate", d.gave_at AS "createdAt", d.donor_id AS "donorId",
      coalesce(p.first_name, d.first_name) AS "firstName", coalesce(p.last_name, d.last_name) AS "lastName",
      CASE WHEN d.donor_id IS NULL THEN d.email ELSE p.email END AS email,
      CASE WHEN d.donor_id IS NULL THEN d.address ELSE p.address END AS address,
      CASE WHEN NOT p.is_business AND NOT goes_by(p, d.first_name, d.last_name) THEN trim(d.first_name || ' ' || d.last_name) END AS "givenBy",
      CASE WHEN d.email <> p.email THEN (SELECT email FROM donors WHERE merged_into = p.id AND email = d.email LIMIT 1) END AS "mergedEmail",
      d.fund_id AS "fundId", f.name AS "fundName", f.deductible,
      CASE WHEN d.allocations IS NOT NULL THEN (
        SELECT jsonb_agg(part || jsonb_build_object('fundName', name, 'deductible', deductible, 'netCents', nets.net_cents) ORDER BY place)
        FROM jsonb_array_elements(d.allocations) WITH ORDINALITY AS parts(part, place) JOIN funds ON funds.id = (part->>'fundId')::uuid
          JOIN gift_nets(d.id, d.fund_id, d.net_cents, d.allocations) AS nets ON nets.fund_id = funds.id
      ) END AS allocations,
      d.recurring_gift_id AS "recurringGiftId", d.transaction_id AS "transactionId", d.invoice_number AS "invoiceNumber",
      d.last4, d.card_type AS "cardType", d.processor_message AS "processorMessage", d.note, d.reference,
      d.connection_id AS "connectionId", d.description, d.benefit, d.benefit_cents AS "benefitCents"
    FROM (${gifts}) AS d
    JOIN funds f ON f.id = d.fund_id
    JOIN organizations o ON o.id = d.org_id
    LEFT JOIN LATERAL (SELECT * FROM donors WHERE id = d.donor_id LIMIT 1) AS p ON true
    ORDER BY ${order}`;
}

function withAllocations({ deductible, ...gift }: Stored): GiftRow {
  const { fundId, fundName, amountCents, feeCents, refundedCents, netCents } = gift;
  const whole = { fundId, fundName, deductible, amountCents, feeCents, refundedCents, netCents };
  return { ...gift, allocations: gift.allocations ?? [whole] };
}

/** Newest first, with the donor's present details. The dashboard, the export and the API all read gifts here. */
export async function listGifts(
  orgId: number,
  filter: GiftFilter,
  page: PageRequest = {},
): Promise<Paged<GiftRow>> {
  const last = readCursor(page.cursor);
  const gifts = sql`
    SELECT * FROM donations d WHERE ${giftFilterSql(orgId, filter)}
      ${last ? sql`AND (gave_at, id) < (${last.at}, ${last.id})` : noSql}
    ORDER BY gave_at DESC, id DESC ${filter.id ? noSql : sql`LIMIT ${(page.limit ?? PAGE_SIZE) + 1}`}`;
  // One gift is read for every receipt. A list is planned afresh, since the best plan depends on the filter.
  const rows = await (filter.id ? preparedQuery : query)<Stored>(
    rowsSql(gifts, sql`d.gave_at DESC, d.id DESC`),
  );
  return toPage(rows.map(withAllocations), page.limit);
}

/** All that meet a condition on `donations`, oldest first. */
export async function giftsWhere(orgId: number, condition: Sql): Promise<GiftRow[]> {
  const gifts = sql`SELECT * FROM donations WHERE org_id = ${orgId} AND ${condition}`;
  return (await query<Stored>(rowsSql(gifts, sql`d.gift_date, d.gave_at, d.id`))).map(withAllocations);
}

/** Whom a receipt names. */
export function giverOf(gift: Pick<GiftRow, "givenBy" | "firstName" | "lastName" | "email">): string {
  return gift.givenBy ?? (fullName(gift) || gift.email || ANONYMOUS);
}

export async function giftRow(orgId: number, id: string): Promise<GiftRow> {
  return found(isUuid(id) ? (await listGifts(orgId, { id })).items[0] : null, "gift");
}

export type GiftDetail = Donation & { donor: Donor | null; refunds: Refund[] };

export async function giftById(orgId: number, id: string): Promise<GiftDetail> {
  const include = { donor: true, refunds: { orderBy: { createdAt: "asc" } } } as const;
  return found(isUuid(id) ? await db().donation.findFirst({ where: { orgId, id }, include }) : null, "gift");
}
