import type { Payer } from "@/lib/ports/gateway";
import { json, query, sql, type Sql, type Tx } from "@/lib/platform/db";

/**
 * Gives the donor's id for each row of `source`. Anyone can give under any email address, so an existing donor's
 * details are left as they are: the update changes nothing, and is only there to return the id.
 */
export function upsertDonorSql(source: Sql): Sql {
  return sql`
    INSERT INTO donors (org_id, email, first_name, last_name, phone, address)
    SELECT org_id, email, first_name, last_name, phone, address FROM ${source}
    ON CONFLICT (org_id, email) DO UPDATE SET email = excluded.email RETURNING id`;
}

export async function upsertDonor(
  orgId: number,
  payer: Omit<Payer, "email"> & { email: string | null },
  tx: Tx,
): Promise<string> {
  const row = sql`(SELECT ${orgId}::int AS org_id, ${payer.email}::text AS email, ${payer.firstName}::text AS first_name,
    ${payer.lastName}::text AS last_name, ${payer.phone}::text AS phone, ${json(payer.address)} AS address) AS payer`;
  const [donor] = await query<{ id: string }>(upsertDonorSql(row), tx);
  if (!donor) throw new Error("The donor was not saved.");
  return donor.id;
}
