// Ties each row that is a refund to its gift, in this file or from an earlier import.
import { formatMoney } from "@/lib/input/money";
import { json, sql, type Sql } from "@/lib/platform/db";
import type { Findings } from "../findings";
import type { Work } from "./stage";

/** How many of a donor's gifts a refund is compared with, so that thousands of anonymous ones don't slow each. */
const LATEST = 200;

interface Refund {
  line: number;
  row: number;
  key: string;
  cents: number;
  day: string;
  giver: string;
  reference: string;
  /** Null when it names none. */
  fundId: string | null;
  source: string | null;
  target: string | null;
}

/** A line of this file that is new or was taken here, or an imported gift in the books. */
interface Candidate {
  line: number | null;
  donationId: string | null;
  isDropped: boolean;
  /** Its refunds are for its provider to report. */
  isTakenHere: boolean;
  /** What other refund rows have left of it. */
  room: number;
}

/** `inFile` picks lines `s`, and `inBooks` lists the ids of more gifts. The likeliest comes first. */
function candidates({ run }: Work, refund: Refund, inFile: Sql, inBooks: Sql): Promise<Candidate[]> {
  return run(sql`
    WITH lines AS (
      SELECT s.*, v.known, v.taken_here FROM (SELECT * FROM staged s WHERE kind <> 'refund' AND ${inFile} ORDER BY day DESC LIMIT ${LATEST}) AS s,
        LATERAL (SELECT * FROM verdicts WHERE line = s.line OFFSET 0) AS v WHERE NOT repeats
    )
    SELECT line, "donationId"::text, "isDropped", "isTakenHere", room::int FROM (
      SELECT line, NULL::uuid AS "donationId", kind = 'undone' AS "isDropped", taken_here IS NOT NULL AS "isTakenHere",
        kind <> 'gift' OR "refundedCents" > 0 AS is_marked, day, reference,
        ARRAY["fundId"] AS funds, "amountCents" - (SELECT coalesce(sum(cents), 0) FROM taken WHERE line = l.line) AS room
      FROM lines l WHERE known IS NULL OR taken_here IS NOT NULL
      UNION ALL
      SELECT NULL, d.id, false, false, refunded_cents > 0, gift_date, reference,
        ARRAY(SELECT fund_id FROM fund_shares(d.fund_id, amount_cents, refunded_cents, allocations)),
        amount_cents - (SELECT coalesce(sum(cents), 0) FROM taken WHERE donation_id = d.id)
          - (SELECT coalesce(sum(cents), 0) FROM import_lines WHERE donation_id = d.id AND kind = 'refund')
      FROM donations d WHERE id = ANY (ARRAY(SELECT known FROM lines UNION ${inBooks})) AND source = 'import' AND status IN ('succeeded', 'refunded')
    ) AS gifts, LATERAL (SELECT ${refund.fundId}::uuid = ANY (funds) AS is_of_fund) AS fund
    WHERE ${refund.target !== null} OR is_of_fund IS NOT FALSE
    ORDER BY room > 0 DESC, is_of_fund DESC, reference = ${refund.reference} AND reference <> '' DESC, room >= ${refund.cents} DESC,
      is_marked AND room = ${refund.cents} DESC, room = ${refund.cents} DESC, day DESC, line DESC
    LIMIT 100`);
}

/** By the id that it points at, else by its own id, else among what the same donor gave before it. */
async function giftsFor(work: Work, refund: Refund): Promise<Candidate[]> {
  const { target, source, giver, day } = refund;
  const bySource = (id: string): Sql =>
    sql`SELECT donation_id FROM import_lines WHERE source = ${id} AND org_id = ${work.orgId}`;
  if (target) return candidates(work, refund, sql`s.source = ${target}`, bySource(target));
  const sameId = source
    ? await candidates(
        work,
        refund,
        sql`s.source = ${source} AND ${giver} IN ('', s.giver)`,
        sql`SELECT NULL`,
      )
    : [];
  if (sameId.length > 0) return sameId;
  const theirs = sql`(SELECT id FROM donations WHERE donor_id = (SELECT donor_id FROM givers WHERE giver = ${giver})
    AND gift_date <= ${day} ORDER BY gave_at DESC LIMIT ${LATEST})`;
  return candidates(
    work,
    refund,
    sql`s.giver = ${giver} AND s.day <= ${day} AND (s."fundId" = ${refund.fundId}::uuid) IS NOT FALSE`,
    theirs,
  );
}

async function match(work: Work, findings: Findings, refund: Refund): Promise<void> {
  const gifts = await giftsFor(work, refund);
  if (gifts.length === 0) return findings.skip("orphan", [refund.row], refund.cents);
  let left = refund.cents;
  const taken = gifts.flatMap((gift) => {
    const cents = Math.min(left, Math.max(0, gift.room));
    left -= cents;
    return cents > 0 ? { ...gift, cents } : [];
  });
  if (left > 0) return findings.fail(refund.row, `It refunds ${formatMoney(left)} more than was given.`);
  if (taken.every(({ isTakenHere }) => isTakenHere)) findings.skip("takenHere", [refund.row], -refund.cents);
  else if (taken.every(({ isDropped }) => isDropped)) findings.skip("undone", [refund.row]);
  await work.run(
    sql`INSERT INTO taken SELECT *, ${refund.key} FROM jsonb_to_recordset(${json(taken)}) AS t(line int, "donationId" uuid, cents int)`,
  );
}

/** Makes `taken`: what each new refund row takes from a line or a gift. */
export async function matchRefunds(work: Work, findings: Findings): Promise<void> {
  const { run } = work;
  await run(sql`CREATE TEMP TABLE taken (line int, donation_id uuid, cents int, key text) ON COMMIT DROP`);
  await run(sql`
    CREATE TEMP TABLE refund_rows ON COMMIT DROP AS
    SELECT row_number() OVER (ORDER BY target IS NULL, day, line)::int AS turn, line, "row", key, "amountCents" AS cents, day, giver, reference,
      CASE WHEN "namesFund" THEN "fundId"::text END AS "fundId", source, target
    FROM staged JOIN verdicts USING (line) WHERE kind = 'refund' AND known IS NULL AND NOT repeats`);
  if ((await run(sql`SELECT 1 FROM refund_rows LIMIT 1`)).length === 0) return;
  for (const index of [
    sql`refund_rows (turn)`,
    sql`staged (source)`,
    sql`staged (giver, day)`,
    sql`verdicts (line)`,
    sql`taken (line)`,
    sql`taken (donation_id)`,
  ])
    await run(sql`CREATE INDEX ON ${index}`);
  for (let done = 0; ;) {
    const refunds = await run<Refund>(
      sql`SELECT * FROM refund_rows WHERE turn > ${done} ORDER BY turn LIMIT 500`,
    );
    if (refunds.length === 0) return;
    for (const refund of refunds) await match(work, findings, refund);
    done += refunds.length;
  }
}
