// The entries in the funds' accounts, for programs and for a gift's page.
import type { Day } from "@/lib/input/days";
import { joinSql, query, sql, type Mode, type PostingKind } from "@/lib/platform/db";
import { PAGE_SIZE, type Paged, type PageRequest } from "@/lib/platform/paging";
import { invalidField } from "@/lib/platform/refusal";

export const ENTRY_KINDS = [
  "gift",
  "refund",
  "refund_reversal",
  "dispute",
  "dispute_reversal",
  "return",
  "return_reversal",
  "correction",
] as const;
export type EntryKind = (typeof ENTRY_KINDS)[number];

export interface FundEntry {
  id: string;
  kind: EntryKind;
  amountCents: number;
  fundId: string;
  donationId: string;
  date: Day;
  postedOn: Day;
  mode: Mode;
}

export interface Posted {
  kind: PostingKind;
  isCorrection: boolean;
  amountCents: number;
}

export function entryKindOf({ kind, isCorrection, amountCents }: Posted): EntryKind {
  if (isCorrection) return "correction";
  if (kind !== "refund" && kind !== "dispute" && kind !== "return") return "gift";
  return amountCents < 0 ? kind : `${kind}_reversal`;
}

/** Without a mode, live and sandbox entries alike. The days are the gifts' own, and both are included. */
export interface EntryFilter {
  mode?: Mode;
  from?: Day;
  to?: Day;
  donationId?: string;
}

function readCursor(text: string): { day: Day; id: string } {
  const [, day, id] = /^(\d{4}-\d\d-\d\d)_(\d{1,18})$/.exec(text) ?? [];
  if (!day || !id) throw invalidField("cursor", "The cursor is not one that this list gave out.");
  return { day, id };
}

/** Latest day first, and within a day the latest posting. */
export async function listEntries(
  orgId: number,
  { mode, from, to, donationId }: EntryFilter,
  { cursor, limit = PAGE_SIZE }: PageRequest = {},
): Promise<Paged<FundEntry>> {
  const last = cursor && readCursor(cursor);
  const conditions = [
    sql`org_id = ${orgId} AND credit = 'giving'`,
    mode && sql`mode = ${mode}`,
    from && sql`day >= ${from}`,
    to && sql`day <= ${to}`,
    donationId && sql`donation_id = ${donationId}`,
    last && sql`(day, id) < (${last.day}, ${last.id}::bigint)`,
  ];
  const rows = await query<Omit<FundEntry, "kind"> & Posted>(sql`
    SELECT id, kind, is_correction AS "isCorrection", cents::float8 AS "amountCents", fund_id AS "fundId", donation_id AS "donationId",
      day AS date, posted_on AS "postedOn", mode
    FROM ledger_postings WHERE ${joinSql(conditions.filter(Boolean), " AND ")} ORDER BY day DESC, id DESC LIMIT ${limit + 1}`);
  const items = rows.slice(0, limit).map((row) => ({ ...row, kind: entryKindOf(row) }));
  const end = rows.length > limit ? items.at(-1) : undefined;
  return { items, nextCursor: end ? `${end.date}_${end.id}` : null };
}
