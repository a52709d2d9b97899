import { gatewaySummary, type GatewayOwner } from "@/lib/connections/catalogue/registry";
import { isUuid } from "@/lib/input/text";
import {
  db,
  noSql,
  preparedQuery,
  query,
  sql,
  type Donation,
  type Donor,
  type Fund,
  type Mode,
  type Refund,
} from "@/lib/platform/db";
import { PAGE_SIZE, readCursor, toPage, type Paged, type PageRequest } from "@/lib/platform/paging";
import { found } from "@/lib/platform/refusal";
import { giftFilterSql, type GiftFilter } from "./gift-filter";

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
> & { createdAt: Date; fundName: string };

/** For programs: live gifts only, except that an organization in sandbox mode sees its test gifts beside them. */
export function defaultMode(org: GatewayOwner): Mode | undefined {
  return gatewaySummary(org)?.account.mode === "sandbox" ? undefined : "production";
}

/** What a gift adds to any total. */
export function netCents(gift: Pick<Donation, "status" | "amountCents" | "refundedCents">): number {
  return gift.status === "succeeded" ? gift.amountCents - gift.refundedCents : 0;
}

/** Pending and unknown are one state to everybody outside. */
export function publicStatus({
  status,
}: Pick<Donation, "status">): "confirming" | "succeeded" | "declined" | "failed" | "refunded" {
  return status === "pending" || status === "unknown" ? "confirming" : status;
}

export function describeMethod(gift: Pick<Donation, "method" | "cardType" | "last4">): string {
  return gift.last4
    ? `${gift.cardType ?? "Card"} ending ${gift.last4}`
    : gift.method.charAt(0).toUpperCase() + gift.method.slice(1);
}

/** Newest first, with the donor's present details. The dashboard, the export and the API all read gifts here. */
export async function listGifts(
  orgId: number,
  filter: GiftFilter,
  page: PageRequest = {},
): Promise<Paged<GiftRow>> {
  const last = readCursor(page.cursor);
  // One gift is read for every receipt. A list is planned afresh, since the best plan depends on the filter.
  const rows = await (filter.id ? preparedQuery : query)<GiftRow>(sql`
    SELECT d.id, d.status, d.source, d.method, d.mode, d.amount_cents AS "amountCents", d.fee_cents AS "feeCents",
      d.refunded_cents AS "refundedCents", d.gift_date AS "giftDate", d.gave_at AS "createdAt", d.donor_id AS "donorId",
      coalesce(p.first_name, d.first_name) AS "firstName", coalesce(p.last_name, d.last_name) AS "lastName",
      CASE WHEN d.donor_id IS NULL THEN d.email ELSE p.email END AS email, d.fund_id AS "fundId", f.name AS "fundName",
      d.recurring_gift_id AS "recurringGiftId", d.transaction_id AS "transactionId", d.invoice_number AS "invoiceNumber",
      d.last4, d.card_type AS "cardType", d.processor_message AS "processorMessage", d.note, d.reference,
      d.connection_id AS "connectionId"
    FROM (
      SELECT * FROM donations d WHERE ${giftFilterSql(orgId, filter)}
        ${last ? sql`AND (gave_at, id) < (${last.at}, ${last.id})` : noSql}
      ORDER BY gave_at DESC, id DESC ${filter.id ? noSql : sql`LIMIT ${(page.limit ?? PAGE_SIZE) + 1}`}
    ) AS d
    JOIN funds f ON f.id = d.fund_id
    LEFT JOIN LATERAL (SELECT first_name, last_name, email FROM donors WHERE id = d.donor_id LIMIT 1) AS p ON true
    ORDER BY d.gave_at DESC, d.id DESC`);
  return toPage(rows, page.limit);
}

export async function giftRow(orgId: number, id: string): Promise<GiftRow> {
  return found(isUuid(id) ? (await listGifts(orgId, { id })).items[0] : null, "gift");
}

export type GiftDetail = Donation & { donor: Donor | null; fund: Fund; refunds: Refund[] };

/** With `donorId`, only that donor's. */
export async function giftById(orgId: number, id: string, donorId?: string): Promise<GiftDetail> {
  const include = { donor: true, fund: true, refunds: { orderBy: { createdAt: "asc" } } } as const;
  return found(
    isUuid(id) ? await db().donation.findFirst({ where: { orgId, id, donorId }, include }) : null,
    "gift",
  );
}
