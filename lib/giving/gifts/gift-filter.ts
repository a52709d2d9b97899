import * as z from "zod/mini";
import { matchesWords, searchField } from "@/lib/records/donors/search";
import { addDays, parseDay } from "@/lib/input/days";
import { optionalField, type Field } from "@/lib/input/field";
import { parseAmount } from "@/lib/input/money";
import { accept, reject } from "@/lib/input/parsed";
import { isUuid } from "@/lib/input/text";
import { joinSql, json, ownRow, sql, type GiftStatus, type Mode, type Sql } from "@/lib/platform/db";
import { parseOrRefuse } from "@/lib/platform/refusal";

export const STATUS_FILTERS: Record<string, GiftStatus[]> = {
  received: ["succeeded", "refunded"],
  refunded: ["refunded"],
  confirming: ["pending", "unknown", "awaiting"],
  processing: ["processing"],
  held: ["held"],
  released: ["released"],
  declined: ["declined"],
  failed: ["failed"],
  returned: ["returned"],
  disputed: ["disputed"],
  abandoned: ["abandoned"],
};

const id = (what: string): Field<string | undefined> =>
  optionalField((typed) => (isUuid(typed) ? accept(typed) : reject(`There is no such ${what}.`)));

const schema = z.object({
  q: searchField,
  status: optionalField((typed) =>
    Object.hasOwn(STATUS_FILTERS, typed)
      ? accept(typed)
      : reject(`The status must be one of: ${Object.keys(STATUS_FILTERS).join(", ")}.`),
  ),
  fund: id("fund"),
  donor: id("donor"),
  recurring: id("recurring gift"),
  from: optionalField(parseDay),
  to: optionalField(parseDay),
});

/** Without a mode, live and sandbox gifts alike. */
export type GiftFilter = Partial<z.output<typeof schema>> & { mode?: Mode; id?: string };

export function parseGiftFilter(typed: unknown, mode?: Mode): GiftFilter {
  return { ...parseOrRefuse(schema, typed), mode };
}

/** Its first half lets PostgreSQL use the index that leaves out gifts without one. */
const hasReference = (text: string): Sql => sql`(d.reference <> '' AND d.reference = ${text})`;

/** The shape of what was typed picks the column, so that each kind of search can use its own index. */
function searchSql(orgId: number, q: string): Sql {
  const amount = parseAmount(q);
  if (/^A[A-Z\d]{19}$/.test(q)) return sql`d.invoice_number = ${q}`;
  if (/^[a-z]{2,4}_\w{10,}$/.test(q) && /\d/.test(q)) return sql`d.transaction_id = ${q}`;
  const [, check] = /^(?:check\s*#?|#)\s*(\d\S*)$/i.exec(q) ?? [];
  if (check) return hasReference(check);
  if (amount.ok)
    return sql`(d.transaction_id = ${q} OR d.last4 = ${q} OR ${hasReference(q)} OR d.amount_cents = ${amount.value}::bigint)`;
  if (/^\d+$/.test(q)) return sql`(d.transaction_id = ${q} OR ${hasReference(q)})`;
  return sql`d.id IN (
    SELECT g.id FROM donors JOIN donations g ON g.donor_id = coalesce(donors.merged_into, donors.id) WHERE donors.org_id = ${orgId} AND ${matchesWords(sql`donors`, q)}
    UNION ALL SELECT id FROM donations d WHERE org_id = ${orgId} AND ${hasReference(q)}
    UNION ALL SELECT id FROM donations g WHERE org_id = ${orgId} AND status IN ('unknown', 'declined', 'failed') AND ${matchesWords(sql`g`, q)})`;
}

/** Conditions on `donations d`. Both ends of the date range are included. */
export function giftFilterSql(orgId: number, filter: GiftFilter): Sql {
  const { id, mode, q, status, fund, donor, recurring, from, to } = filter;
  const conditions = [
    id ? ownRow(sql`d`, orgId, id) : sql`d.org_id = ${orgId}`,
    mode && sql`d.mode = ${mode}`,
    q && searchSql(orgId, q),
    status && sql`d.status = ANY (${STATUS_FILTERS[status]}::"GiftStatus"[])`,
    fund && sql`(d.fund_id = ${fund} OR d.allocations @> ${json([{ fundId: fund.toLowerCase() }])})`,
    donor && sql`d.donor_id = ${donor}`,
    recurring && sql`d.recurring_gift_id = ${recurring}`,
    // The day decides; the looser bound on the time lets the index narrow the search.
    from && sql`d.gift_date >= ${from} AND d.gave_at >= ${new Date(addDays(from, -1))}`,
    to && sql`d.gift_date <= ${to} AND d.gave_at < ${new Date(addDays(to, 2))}`,
  ];
  return joinSql(conditions.filter(Boolean), " AND ");
}
