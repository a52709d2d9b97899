import { noSql, sql, type Sql } from "@/lib/platform/db";
import type { Work } from "./stage";

/**
 * Makes `verdicts`: each line's key, whether it repeats another, and the gift in the books that it is, or refunds.
 * Equal lines in one file are numbered, so they stay two, and stay the same two in the next import. A gift that has
 * been voided is not in the books.
 */
export async function findKnown({ run, orgId }: Work, hasOldKeys: boolean): Promise<void> {
  const stands = (id: Sql): Sql =>
    sql`(SELECT id FROM donations WHERE id = ${id} AND org_id = ${orgId} AND status <> 'failed')`;
  const byKey = (key: Sql): Sql =>
    sql`(SELECT donation_id FROM import_lines WHERE key = ${key} AND org_id = ${orgId} AND ${stands(sql`donation_id`)} IS NOT NULL LIMIT 1)`;
  // Format 1 took a row that is split over columns as one gift.
  const oldKey = (place: Sql): Sql =>
    sql`"oldLikenesses"[${place}] || ':' || dense_rank() OVER (PARTITION BY "oldLikenesses"[${place}] ORDER BY "row")`;

  await run(sql`CREATE TEMP TABLE verdicts (line int, key text, repeats boolean, known uuid) ON COMMIT DROP`);
  await run(sql`
    INSERT INTO verdicts SELECT line, key, repeats, coalesce(
      CASE WHEN "ownId" IS NOT NULL THEN ${stands(sql`"ownId"`)} END, ${byKey(sql`n.key`)}
      ${hasOldKeys ? sql`, ${byKey(sql`old_key`)}, ${byKey(sql`other_old_key`)}` : noSql})
    FROM (
      SELECT line, "ownId", likeness || ':' || row_number() OVER alike AS key,
        "isSingle" AND (lag(sameness) OVER alike = sameness) IS TRUE AS repeats
        ${hasOldKeys ? sql`, ${oldKey(sql`1`)} AS old_key, ${oldKey(sql`2`)} AS other_old_key` : noSql}
      FROM (SELECT *, concat("fundId", kind, giver, note) COLLATE "C" AS sameness FROM staged) AS s
      WINDOW alike AS (PARTITION BY likeness COLLATE "C" ORDER BY kind = 'undone', sameness, line)
    ) AS n`);
  await run(sql`ANALYZE verdicts`);
}
