// What the import would store, worked out the same way for a preview as for the real thing.
import { MOST_FUNDS } from "@/lib/input/allocations";
import { sql, type Sql } from "@/lib/platform/db";
import { MAX_ERRORS, ROWS_LISTED, type Findings } from "../findings";
import type { Skip } from "../layout/words";
import type { Work } from "./stage";

/** What a gift's own row says was refunded. */
const STATED = sql`CASE WHEN kind = 'undone' THEN "amountCents" ELSE "refundedCents" END`;

/** Makes `fresh`: the lines that become gifts. `gift` is the first line of each, so a split's lines share it. */
async function listFresh({ run }: Work, keepsUndone: boolean): Promise<void> {
  await run(sql`
    CREATE TEMP TABLE fresh ON COMMIT DROP AS
    WITH lines AS NOT MATERIALIZED (
      SELECT s.*, key FROM staged s JOIN verdicts USING (line)
      WHERE known IS NULL AND NOT repeats AND kind <> 'refund' AND (kind <> 'undone' OR ${keepsUndone})
    ), turns AS (
      SELECT line, bundle COLLATE "C", row_number() OVER (PARTITION BY bundle COLLATE "C", "fundId" ORDER BY line) AS turn FROM lines WHERE bundle IS NOT NULL
    ), splits AS (
      SELECT line, min(line) OVER one AS gift, count(*) OVER one AS parts FROM turns WINDOW one AS (PARTITION BY bundle, turn)
    )
    SELECT line, coalesce(gift, line) AS gift, gift IS NOT NULL AS is_split, "row", key, source, payment, kind, day, method, mode, "fundId" AS fund_id,
      "amountCents" AS cents, "feeCents" AS fee, "notDeductibleCents" AS not_deductible,
      greatest(${STATED}, t.cents)::int AS refunded,
      giver, "firstName" AS first_name, "lastName" AS last_name, email, note, reference, description, benefit
    FROM lines LEFT JOIN (SELECT * FROM splits WHERE parts BETWEEN 2 AND ${MOST_FUNDS}) AS split USING (line)
      LEFT JOIN (SELECT line, sum(cents) AS cents FROM taken GROUP BY 1) AS t USING (line)`);
  await run(sql`ANALYZE fresh`);
}

/**
 * Makes `raises`: gifts of earlier imports of which more has now been refunded. A refund may show both as a row and in
 * its gift's own columns, so the larger counts, and not their sum.
 */
async function listRaises({ run }: Work): Promise<void> {
  await run(sql`
    CREATE TEMP TABLE raises ON COMMIT DROP AS
    SELECT * FROM (
      SELECT id, least(amount_cents, greatest(stated, in_rows + (
        SELECT coalesce(sum(cents), 0) FROM import_lines WHERE donation_id = d.id AND kind = 'refund')))::int - refunded_cents AS cents
      FROM (
        SELECT id, sum(stated) AS stated, sum(in_rows) AS in_rows FROM (
          SELECT known AS id, ${STATED} AS stated, 0 AS in_rows
          FROM staged JOIN verdicts USING (line) WHERE known IS NOT NULL AND NOT repeats AND kind <> 'refund' AND (kind = 'undone' OR "refundedCents" > 0)
          UNION ALL SELECT donation_id, 0, cents FROM taken WHERE donation_id IS NOT NULL
        ) AS claims GROUP BY 1
      ) AS claimed JOIN donations d USING (id) WHERE source = 'import' AND status = 'succeeded'
    ) AS changes WHERE cents > 0`);
}

async function noteSkipped({ run }: Work, findings: Findings, keepsUndone: boolean): Promise<void> {
  const reasons: [Skip, Sql][] = [
    ["known", sql`known IS NOT NULL AND NOT repeats AND taken_here IS NULL`],
    ["takenHere", sql`taken_here = 'certain'`],
    ["likelyTakenHere", sql`taken_here = 'likely'`],
    ["repeat", sql`repeats`],
    ["undone", sql`known IS NULL AND NOT repeats AND kind = 'undone' AND NOT ${keepsUndone}`],
  ];
  for (const [skip, applies] of reasons) {
    const [{ count = 0, cents = 0, rows = [] } = {}] = await run<{
      count?: number;
      cents?: number;
      rows?: number[];
    }>(sql`
      WITH skipped AS (
        SELECT "row", sum(CASE WHEN kind = 'refund' THEN -"amountCents" ELSE "amountCents" END) AS cents
        FROM staged JOIN verdicts USING (line) WHERE ${applies} GROUP BY 1
      )
      SELECT count(*)::int, coalesce(sum(cents), 0)::float8 AS cents, ARRAY(SELECT "row" FROM skipped ORDER BY 1 LIMIT ${ROWS_LISTED}) AS rows FROM skipped`);
    if (count > 0) findings.skip(skip, rows, cents, { count });
  }
}

/** `keepsUndone` stores a gift that was refunded in full, instead of skipping it. */
export async function planGifts(work: Work, findings: Findings, keepsUndone: boolean): Promise<void> {
  await listFresh(work, keepsUndone);
  await listRaises(work);
  await noteSkipped(work, findings, keepsUndone);
  const vague = await work.run<{ row: number }>(sql`
    SELECT min("row") AS "row" FROM fresh WHERE kind = 'partly' GROUP BY gift HAVING sum(refunded) = 0 ORDER BY 1 LIMIT ${MAX_ERRORS}`);
  for (const { row } of vague)
    findings.fail(
      row,
      "It was partly refunded, but nothing says by how much. Add a Refunded column, or the refund’s own row.",
    );
}
