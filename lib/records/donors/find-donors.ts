import { oneLine, storedAddress } from "@/lib/input/people";
import { fullName } from "@/lib/input/text";
import { query, sql, type Donor, type Sql } from "@/lib/platform/db";
import { ENVELOPE, matchesDonor, matchesWords } from "./search";

const SHOWN = 8;

/** All that a counter learns of a donor: enough to tell namesakes apart, and no amount. */
export interface DonorChoice {
  id: string;
  name: string;
  detail: string;
  /** The open funds of their latest cash or check gift, or else of their latest gift. */
  usualFunds: string[];
}

type Row = Pick<Donor, "id" | "firstName" | "lastName" | "email" | "address" | "envelope"> &
  Pick<DonorChoice, "usualFunds">;

export function tellApart(donor: Pick<Donor, "email" | "address" | "envelope">): string {
  const where = oneLine(storedAddress(donor.address)) || donor.email;
  return [donor.envelope && `Envelope ${donor.envelope}`, where].filter(Boolean).join(" · ");
}

/** For choosing a donor while typing. Digits are an envelope number and nothing else, so a slip finds no stranger. */
export async function findDonors(orgId: number, typed: string): Promise<DonorChoice[]> {
  const envelope = Number(ENVELOPE.exec(typed)?.[1] ?? 0);
  const rows = await query<Row>(sql`
    SELECT id, first_name AS "firstName", last_name AS "lastName", email, address, envelope,
      ARRAY(
        SELECT s.fund_id::text FROM (
          SELECT * FROM donations WHERE donor_id = p.id AND counts AND mode = 'production'
          ORDER BY method NOT IN ('cash', 'check'), gave_at DESC LIMIT 1
        ) AS d, fund_shares(d.fund_id, d.amount_cents, d.refunded_cents, d.allocations) AS s
        WHERE (SELECT active FROM funds WHERE id = s.fund_id)
      ) AS "usualFunds"
    FROM (
      SELECT * FROM donors WHERE org_id = ${orgId} AND merged_into IS NULL AND erased_at IS NULL
        AND ${envelope ? sql`envelope = ${envelope}` : matchesDonor(orgId, typed)}
      ORDER BY name_key(first_name, last_name) <> name_key(${typed}, ''), last_name, first_name, created_at LIMIT ${SHOWN}
    ) AS p`);
  return rows.map(({ id, usualFunds, ...donor }) => ({
    ...{ id, usualFunds },
    name: fullName(donor) || (donor.email ?? ""),
    detail: tellApart(donor),
  }));
}

/** A query for the donors who go by this name. */
export function namesakesSql(orgId: number, name: string): Sql {
  return sql`SELECT id FROM donors WHERE org_id = ${orgId} AND merged_into IS NULL AND erased_at IS NULL
    AND ${matchesWords(sql`donors`, name)} AND goes_by(donors, ${name}, '')`;
}
