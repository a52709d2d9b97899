import { noSql, rawSql, sql, type Sql } from "@/lib/platform/db";
import type { Work } from "./stage";

/**
 * Makes `verdicts`: each line's key, whether it repeats another, and the gift in the books that it is, or refunds.
 * Equal lines in one file are numbered, so they stay two, and stay the same two in the next import. A gift that has
 * been voided is not in the books, unless an adopted charge took its place. `taken_here` is for find-payments.ts to fill in.
 */
export async function findKnown(
  { run, orgId }: Work,
  hasOldKeys: boolean,
  earlierZones: number,
): Promise<void> {
  const stands = (id: Sql): Sql =>
    sql`(SELECT id FROM donations WHERE id = ${id} AND org_id = ${orgId} AND (status <> 'failed' OR (source = 'import' AND transaction_id IS NOT NULL)))`;
  const byKey = (key: Sql): Sql =>
    sql`(SELECT donation_id FROM import_lines WHERE key = ${key} AND org_id = ${orgId} AND ${stands(sql`donation_id`)} IS NOT NULL LIMIT 1)`;
  // Format 1 took a row that is split over columns as one gift.
  const oldKey = (place: Sql): Sql =>
    sql`"oldLikenesses"[${place}] || ':' || dense_rank() OVER (PARTITION BY "oldLikenesses"[${place}] ORDER BY "row")`;
  const zoneKey = (place: Sql): Sql =>
    sql`"zoneLikenesses"[${place}] || ':' || row_number() OVER (PARTITION BY "zoneLikenesses"[${place}] ORDER BY kind = 'undone', sameness, line)`;
  const otherKeys = [
    ...(hasOldKeys ? [oldKey(sql`1`), oldKey(sql`2`)] : []),
    ...Array.from({ length: earlierZones }, (_, at) => zoneKey(rawSql(String(at + 1)))),
  ].map((key, at) => ({ key, name: rawSql(`other_key_${at}`) }));
  const eachOther = (part: (other: { key: Sql; name: Sql }) => Sql): Sql =>
    otherKeys.reduce((list, other) => sql`${list}, ${part(other)}`, noSql);

  await run(
    sql`CREATE TEMP TABLE verdicts (line int, key text, repeats boolean, known uuid, taken_here text) ON COMMIT DROP`,
  );
  await run(sql`
    INSERT INTO verdicts SELECT line, key, repeats, coalesce(
      CASE WHEN "ownId" IS NOT NULL THEN ${stands(sql`"ownId"`)} END, ${byKey(sql`n.key`)} ${eachOther(({ name }) => byKey(name))})
    FROM (
      SELECT line, "ownId", likeness || ':' || row_number() OVER alike AS key,
        "isSingle" AND (lag(sameness) OVER alike = sameness) IS TRUE AS repeats
        ${eachOther(({ key, name }) => sql`${key} AS ${name}`)}
      FROM (SELECT *, concat("fundId", kind, giver, note) COLLATE "C" AS sameness FROM staged) AS s
      WINDOW alike AS (PARTITION BY likeness COLLATE "C" ORDER BY kind = 'undone', sameness, line)
    ) AS n`);
  await run(sql`ANALYZE verdicts`);
}
