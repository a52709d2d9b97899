// Decides whose each line is: by the old system's id, then by email address, then by a name that only one donor has.
import { sql, type Sql } from "@/lib/platform/db";
import { SCOPE_LENGTH } from "../rows/line";
import type { Work } from "./stage";

/** Enough of a street to tell two homes apart, however "Street" is shortened. */
const street = (address: Sql): Sql =>
  sql`nullif(left(regexp_replace(lower(${address}->>'address1'), '[^[:alnum:]]', '', 'g'), 6), '')`;

/** Of a giver's gifts, the latest that has a value. */
const latest = (values: Sql, isThere: Sql): Sql =>
  sql`max(ARRAY[CASE WHEN kind = 'refund' THEN '' ELSE day END, ${values}] COLLATE "C") FILTER (WHERE ${isThere})`;

/** The donor `p` has another id in the same system as the giver `g`. */
const HAS_OTHER_ID = sql`(g.alias IS NOT NULL AND EXISTS (SELECT FROM import_donors i
  WHERE i.donor_id = p.id AND i.alias <> g.alias AND left(i.alias, ${SCOPE_LENGTH}::int) = left(g.alias, ${SCOPE_LENGTH}::int)))`;

async function listGivers({ run }: Work): Promise<void> {
  // Namesakes with nothing else to go by are two people if they live apart.
  await run(sql`UPDATE staged SET giver = concat(giver, ' @', ${street(sql`address`)}) WHERE giver IN (
    SELECT giver FROM staged WHERE alias IS NULL AND email IS NULL AND address IS NOT NULL AND giver <> ''
    GROUP BY 1 HAVING min(${street(sql`address`)}) <> max(${street(sql`address`)}))`);
  await run(sql`
    CREATE TEMP TABLE givers ON COMMIT DROP AS
    SELECT giver, first_line, alias, label, envelope, mail[2] COLLATE "default" AS email, coalesce(tel[2], '') AS phone, place[2]::jsonb AS address,
      first_name, last_name, name_key(first_name, last_name) AS name, who[4]::boolean IS TRUE AS is_business,
      NULL::uuid AS donor_id, false AS shares_email
    FROM (
      SELECT giver, min(line) AS first_line, min(alias) AS alias, min(label) AS label, min(envelope) AS envelope,
        ${latest(sql`"firstName", "lastName", "isBusiness"::text`, sql`"firstName" || "lastName" <> ''`)} AS who,
        ${latest(sql`email`, sql`email IS NOT NULL`)} AS mail, ${latest(sql`phone`, sql`phone <> ''`)} AS tel,
        ${latest(sql`address::text`, sql`address IS NOT NULL`)} AS place
      FROM staged WHERE giver <> '' GROUP BY 1
    ) AS gathered, LATERAL (SELECT coalesce(who[2], '') COLLATE "default" AS first_name, coalesce(who[3], '') COLLATE "default" AS last_name) AS named`);
  await run(sql`CREATE INDEX ON givers (giver)`);
  await run(sql`ANALYZE givers`);
  await run(sql`UPDATE givers SET shares_email = true WHERE email IN (
    SELECT email FROM givers WHERE alias IS NOT NULL AND name <> '' GROUP BY 1 HAVING min(name) <> max(name))`);
}

/** Makes `givers`, each with the donor whom they already are, if any. */
export async function matchDonors(work: Work): Promise<void> {
  const { run, orgId } = work;
  await listGivers(work);
  // Ids are often small numbers that another file uses too, so something of the person must agree.
  await run(sql`UPDATE givers g SET donor_id = (
      SELECT coalesce(p.merged_into, p.id) FROM import_donors i, LATERAL (SELECT * FROM donors WHERE id = i.donor_id OFFSET 0) AS p
      WHERE i.alias = g.alias AND p.org_id = ${orgId} AND p.erased_at IS NULL AND (p.email = g.email OR g.name = ''
        OR string_to_array(g.name, ' ') && string_to_array(concat_ws(' ', name_key(p.first_name, p.last_name), array_to_string(p.other_names, ' ')), ' '))
      ORDER BY i.id DESC LIMIT 1)
    WHERE alias IS NOT NULL`);
  await run(sql`UPDATE givers g SET donor_id = coalesce(p.merged_into, p.id) FROM donors p
    WHERE g.donor_id IS NULL AND g.name = '' AND g.email IS NULL AND p.org_id = ${orgId} AND p.envelope = g.envelope`);
  await run(sql`UPDATE givers g SET donor_id = (
      SELECT coalesce(merged_into, id) FROM donors p WHERE org_id = ${orgId} AND email = g.email
        AND (giver_key = nullif(g.name, '') OR goes_by(p, g.first_name, g.last_name) OR (giver_key = '' AND NOT g.shares_email AND NOT ${HAS_OTHER_ID}))
      ORDER BY giver_key = g.name DESC, (giver_key = '') = (g.name = '') DESC LIMIT 1)
    WHERE donor_id IS NULL AND email IS NOT NULL`);
  await run(sql`
    WITH known AS MATERIALIZED (
      SELECT id, merged_into, name_key(first_name, last_name) AS name, ${street(sql`address`)} AS street FROM donors
      WHERE org_id = ${orgId} AND email IS NULL AND erased_at IS NULL
    ), pairs AS (
      SELECT giver, min(coalesce(p.merged_into, p.id)::text)::uuid AS id FROM givers g JOIN known p USING (name)
      WHERE g.donor_id IS NULL AND g.email IS NULL AND name <> '' AND (p.street = ${street(sql`g.address`)}) IS NOT FALSE AND NOT ${HAS_OTHER_ID}
      GROUP BY 1 HAVING count(DISTINCT coalesce(p.merged_into, p.id)) = 1
    )
    UPDATE givers g SET donor_id = sole.id
    FROM (SELECT id, min(giver) AS giver FROM pairs GROUP BY 1 HAVING count(*) = 1) AS sole WHERE g.giver = sole.giver`);
}

export interface DonorCounts {
  added: number;
  matched: number;
}

/** Leaves in `givers` only those who have a gift in `fresh`, and makes `newcomers` of those who are not yet donors. */
export async function planNewcomers({ run, orgId }: Work): Promise<DonorCounts> {
  await run(sql`DELETE FROM givers g WHERE NOT EXISTS (SELECT FROM fresh WHERE giver = g.giver)`);
  await run(
    sql`CREATE TEMP TABLE newcomers (giver text, id uuid, is_first boolean, giver_key text) ON COMMIT DROP`,
  );
  await run(sql`
    INSERT INTO newcomers
    SELECT giver, first_value(own_id) OVER one_person, row_number() OVER one_person = 1,
      CASE WHEN email IS NULL OR (NOT is_taken AND first_value(person) OVER one_email = person) THEN '' ELSE name END
    FROM (
      SELECT *, gen_random_uuid() AS own_id, CASE WHEN email IS NULL THEN giver WHEN shares_email OR is_taken THEN concat(email, ' ', name) ELSE email END AS person
      FROM givers g, LATERAL (SELECT (SELECT true FROM donors WHERE org_id = ${orgId} AND email = g.email AND giver_key = '') IS TRUE AS is_taken OFFSET 0) AS mail
      WHERE donor_id IS NULL
    ) AS people
    WINDOW one_person AS (PARTITION BY person ORDER BY name = '', first_line), one_email AS (PARTITION BY email ORDER BY name <> '', first_line)`);
  await run(sql`ANALYZE newcomers`);
  const [counts] = await run<DonorCounts>(sql`
    SELECT (SELECT count(*)::int FROM newcomers WHERE is_first) AS added, count(DISTINCT donor_id)::int AS matched FROM givers`);
  return counts ?? { added: 0, matched: 0 };
}
