// Reads gifts' facts beside what the ledger holds for them. It is one statement, so both are of the same moment.
import type { Allocation } from "@/lib/input/allocations";
import { query, sql, type Donation, type Sql, type Tx } from "@/lib/platform/db";
import type { GiftFacts, RefundFact } from "./gift-facts";
import { postedSql } from "./posted-sql";
import type { Posting } from "./postings";

type Columns = Pick<
  Donation,
  | "id"
  | "orgId"
  | "mode"
  | "status"
  | "source"
  | "method"
  | "connectionId"
  | "giftDate"
  | "returnedOn"
  | "fundId"
  | "amountCents"
  | "feeCents"
  | "refundedCents"
  | "counts"
  | "netCents"
  | "disputedCents"
>;

interface Row extends Columns, Pick<GiftFacts, "refunds" | "disputes" | "lines" | "isReturned"> {
  allocations: Allocation[] | null;
  isCleared: boolean;
  posted: Posting[];
}

export interface BookedGift {
  row: Columns & Pick<Row, "allocations">;
  facts: GiftFacts;
  posted: Posting[];
}

function paymentOf({ status, method, isCleared }: Row): GiftFacts["payment"] {
  if (status === "succeeded") return "paid";
  if (!["processing", "refunded", "disputed", "returned"].includes(status)) return "unpaid";
  return method === "bank" && !isCleared ? "processing" : "paid";
}

/** An imported gift has no refunds of its own, only what its file said of each fund. */
function statedRefunds({ refundedCents }: Row, allocations: Allocation[]): RefundFact[] {
  if (refundedCents === 0) return [];
  const namedFunds = allocations.map((part) => ({ fundId: part.fundId, amountCents: part.refundedCents }));
  return [{ id: "", status: "succeeded", amountCents: refundedCents, isVoid: false, namedFunds, at: 0 }];
}

function factsOf(row: Row): GiftFacts {
  const allocations = row.allocations ?? [row];
  return {
    id: row.id,
    day: row.giftDate,
    connectionId: row.connectionId,
    payment: paymentOf(row),
    isDebit: row.method === "bank",
    goesToBank: row.source !== "import" && row.method !== "stock" && row.method !== "goods",
    allocations,
    refunds: row.connectionId ? row.refunds : statedRefunds(row, allocations),
    disputes: row.disputes,
    isReturned: row.isReturned,
    lines: row.lines,
  };
}

/** `gifts` is a query for whole rows of donations. */
export async function readGifts(gifts: Sql, tx?: Tx): Promise<BookedGift[]> {
  const rows = await query<Row>(
    sql`SELECT id::text, org_id AS "orgId", mode::text, status::text, source::text, method, connection_id::text AS "connectionId",
        gift_date AS "giftDate", returned_on AS "returnedOn", fund_id::text AS "fundId", amount_cents AS "amountCents", fee_cents AS "feeCents",
        refunded_cents AS "refundedCents", counts, net_cents AS "netCents", disputed_cents AS "disputedCents", allocations,
        cleared_at IS NOT NULL AS "isCleared", return_recorded_by IS NOT NULL OR reported.is_returned AS "isReturned", reported.disputes,
        (SELECT coalesce(json_agg(json_build_object('id', id, 'status', status, 'amountCents', amount_cents, 'isVoid', is_void,
          'namedFunds', named_funds, 'at', extract(epoch FROM created_at) * 1000)), '[]') FROM refunds WHERE donation_id = d.id) AS refunds,
        (SELECT coalesce(json_agg(json_build_object('id', id::text, 'depositId', deposit_id, 'kind', kind, 'refundId', refund_id,
          'reportedCents', reported_cents) ORDER BY id), '[]') FROM deposit_lines WHERE donation_id = d.id) AS lines,
        ${postedSql(sql`donation_id = d.id`)} AS posted
      FROM (${gifts}) AS d, LATERAL (
        SELECT count(*) FILTER (WHERE kind = 'return') > 0 AS is_returned,
          coalesce(json_agg(json_build_object('id', provider_id, 'status', dispute, 'amountCents', amount_cents,
            'at', extract(epoch FROM happened_at) * 1000)) FILTER (WHERE kind = 'dispute'), '[]') AS disputes
        FROM provider_transactions WHERE donation_id = d.id
      ) AS reported`,
    tx,
  );
  return rows.map((row) => ({ row, facts: factsOf(row), posted: row.posted }));
}

export function giftsByIdSql(ids: string[]): Sql {
  return sql`SELECT * FROM donations WHERE id = ANY (${ids}::uuid[])`;
}
