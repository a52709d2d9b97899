import { sql, type Sql } from "@/lib/platform/db";
import type { Work } from "./stage";

/** Adds the newcomers, after which every giver has a donor. */
export async function addDonors({ run, orgId }: Work, importId: string): Promise<void> {
  await run(sql`
    WITH added AS (
      INSERT INTO donors (id, org_id, email, giver_key, first_name, last_name, is_business, phone, address, envelope)
      SELECT id, ${orgId}, email, giver_key, CASE WHEN name = '' AND email IS NULL THEN coalesce(label, first_name) ELSE first_name END,
        last_name, is_business, phone, address,
        CASE WHEN envelope IS NOT NULL AND row_number() OVER (PARTITION BY envelope ORDER BY first_line) = 1
          AND (SELECT true FROM donors WHERE org_id = ${orgId} AND envelope = g.envelope) IS NULL THEN envelope END
      FROM newcomers JOIN givers g USING (giver) WHERE is_first ON CONFLICT DO NOTHING RETURNING id
    )
    INSERT INTO import_donors (import_id, donor_id, is_new) SELECT ${importId}::uuid, id, true FROM added`);
  // Somebody who has given online under the same address in the meantime is that donor.
  await run(sql`UPDATE givers g SET donor_id = coalesce((SELECT id FROM donors WHERE id = n.id),
      (SELECT coalesce(merged_into, id) FROM donors WHERE org_id = ${orgId} AND email = g.email AND giver_key = n.giver_key), n.id)
    FROM newcomers n WHERE n.giver = g.giver`);
  await run(sql`INSERT INTO import_donors (import_id, donor_id, alias)
    SELECT ${importId}::uuid, donor_id, alias FROM givers g WHERE alias IS NOT NULL OR NOT EXISTS (SELECT FROM newcomers WHERE giver = g.giver)`);
}

/** Comes last, since a gift made online waits for a donor's row. What a donor already has is never changed. */
export async function fillBlanks({ run }: Work, importId: string): Promise<void> {
  const fill = (column: Sql, noted: Sql, isBlank: Sql, isGiven: Sql): Promise<unknown> =>
    run(sql`
      WITH filled AS (
        UPDATE donors p SET ${column} = g.${column} FROM givers g
        WHERE p.id = g.donor_id AND ${isGiven} AND CASE WHEN ${isBlank} THEN g.alias IS NOT NULL OR goes_by(p, g.first_name, g.last_name) END
        RETURNING p.id, md5(p.${column}::text) AS print
      )
      INSERT INTO import_donors (import_id, donor_id, ${noted}) SELECT ${importId}::uuid, id, print FROM filled`);
  await fill(sql`phone`, sql`filled_phone`, sql`p.phone = ''`, sql`g.phone <> ''`);
  await fill(
    sql`address`,
    sql`filled_address`,
    sql`coalesce(p.address->>'address1', '') = ''`,
    sql`g.address IS NOT NULL`,
  );
}
