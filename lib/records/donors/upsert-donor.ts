import { json, query, sql, type Tx } from "@/lib/platform/db";
import type { Payer } from "@/lib/ports/charges";

/** Finds the donor by email address, or adds one. The database's find_donor() says what it may change. */
export async function upsertDonor(
  orgId: number,
  { email, firstName, lastName, phone, address }: Omit<Payer, "email"> & { email: string | null },
  tx: Tx,
): Promise<string> {
  const [donor] = await query<{ id: string }>(
    sql`SELECT find_donor(${orgId}::int, ${email}::text, ${firstName}, ${lastName}, ${phone}, ${json(address)})::text AS id`,
    tx,
  );
  if (!donor) throw new Error("The donor was not saved.");
  return donor.id;
}
