// Gifts under a donor's email address that bear another name: a spouse's, or the donor's own spelt another way.
import { fullName } from "@/lib/input/text";
import { json, query, sql, transaction, type Donor, type Sql, type Tx } from "@/lib/platform/db";
import { found } from "@/lib/platform/refusal";
import { audit, type Actor } from "@/lib/records/history/audit";
import { putTogether } from "./households";
import { holdDonor, takeDonorsTurn } from "./list-donors";

export interface OtherName {
  donorId: string;
  donorName: string;
  email: string | null;
  name: string;
  gifts: number;
}

/** Of one donor, or of the first fifty that have any. */
export function listOtherNames(orgId: number, donorId?: string): Promise<OtherName[]> {
  return query(sql`
    SELECT p.id AS "donorId", trim(p.first_name || ' ' || p.last_name) AS "donorName", p.email,
      min(trim(g.first_name || ' ' || g.last_name)) AS name, sum(gifts)::int AS gifts
    FROM (
      SELECT donor_id, first_name, last_name, count(*) AS gifts FROM donations
      WHERE org_id = ${orgId} AND counts AND ${donorId ? sql`donor_id = ${donorId}` : sql`donor_id IS NOT NULL`} GROUP BY 1, 2, 3
    ) AS g JOIN donors p ON p.id = g.donor_id
    WHERE NOT p.is_business AND NOT goes_by(p, g.first_name, g.last_name)
    GROUP BY p.id, name_key(g.first_name, g.last_name) ORDER BY 2, 4 LIMIT 50`);
}

/** From now on, gifts under this name are the donor's own, and their receipts bear the donor's present name. */
export async function rememberName(tx: Tx, donorId: string, name: string): Promise<void> {
  await query(
    sql`UPDATE donors p SET other_names = other_names || name_key(${name}, '') WHERE id = ${donorId}::uuid AND NOT goes_by(p, ${name}, '')`,
    tx,
  );
}

export function acceptName(actor: Actor, donorId: string, name: string): Promise<void> {
  return transaction(async (tx) => {
    const donor = await holdDonor(tx, actor.orgId, donorId);
    await rememberName(tx, donor.id, name);
    await audit(actor, "Noted a donor’s other name", `${fullName(donor)} is also ${name}`, tx);
  });
}

type Typed = Pick<Donor, "firstName" | "lastName" | "phone" | "address"> & { key: string };

/** Makes whoever gave under this name a donor of their own, whom later gifts from the shared address will find. */
export function splitDonor(
  actor: Actor,
  donorId: string,
  name: string,
  sameHousehold: boolean,
): Promise<string> {
  const { orgId } = actor;
  return transaction(async (tx) => {
    await takeDonorsTurn(tx, orgId);
    const donor = await holdDonor(tx, orgId, donorId);
    const theirs = (first: Sql, last: Sql): Sql =>
      sql`donor_id = ${donor.id}::uuid AND name_key(${first}, ${last}) = name_key(${name}, '')`;
    const theirGifts = theirs(sql`first_name`, sql`last_name`);
    const [latest] = await query<Typed>(
      sql`SELECT first_name AS "firstName", last_name AS "lastName", phone, address, name_key(first_name, last_name) AS key
        FROM donations WHERE ${theirGifts} AND NOT (SELECT goes_by(p, ${name}, '') FROM donors p WHERE id = ${donor.id}::uuid)
        ORDER BY address_key(address) IS NULL, gave_at DESC LIMIT 1`,
      tx,
    );
    const { key, address, ...typed } = found(latest, "other name on this donor’s gifts");
    const added = await tx.donor.create({
      data: { ...typed, orgId, email: donor.email, giverKey: key, address: address ?? undefined },
    });
    const move = sql`SET donor_id = ${added.id}::uuid`;
    await query(
      sql`UPDATE recurring_gifts ${move} WHERE ${theirs(sql`payer->>'firstName'`, sql`payer->>'lastName'`)}`,
      tx,
    );
    await query(sql`UPDATE donations ${move} WHERE ${theirGifts}`, tx);
    await query(
      sql`UPDATE donors SET offered_address = NULL
        WHERE id = ${donor.id}::uuid AND address_key(offered_address) = address_key(${json(address)}) AND ${!sameHousehold}`,
      tx,
    );
    await audit(actor, "Split a donor", `${fullName(added)} from ${fullName(donor)}`, tx);
    if (sameHousehold) await putTogether(tx, actor, donor, added);
    return added.id;
  });
}
