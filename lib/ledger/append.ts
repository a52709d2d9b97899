// The one place where this code adds to the ledger.
import type { Day } from "@/lib/input/days";
import { json, query, sql, type Mode, type Tx } from "@/lib/platform/db";
import type { NewPosting } from "./postings";

export interface Addition extends NewPosting {
  orgId: number;
  mode: Mode;
  /** The organization's today, when not given. */
  postedOn?: Day;
}

const TODAY = sql`to_char(now() AT TIME ZONE o.time_zone, 'YYYY-MM-DD')`;

/**
 * Makes sure that each deposit has a journal entry that is not exported, and keeps it from being exported until the
 * transaction ends. The first is of the deposit's day. One that adjusts it is of today, which no closed books hold.
 */
async function openJournalEntries(tx: Tx, depositIds: string[]): Promise<void> {
  const ids = sql`ANY (${depositIds}::uuid[])`;
  await query(sql`SELECT 1 FROM deposits WHERE id = ${ids} ORDER BY id FOR NO KEY UPDATE`, tx);
  await query(
    sql`SELECT 1 FROM journal_entries WHERE deposit_id = ${ids} AND exported_at IS NULL ORDER BY deposit_id FOR UPDATE`,
    tx,
  );
  await query(
    sql`INSERT INTO journal_entries (id, org_id, mode, deposit_id, day)
      SELECT CASE WHEN adjusts THEN gen_random_uuid() ELSE p.id END, org_id, mode, p.id, CASE WHEN adjusts THEN greatest(day, ${TODAY}) ELSE day END
      FROM deposits p JOIN organizations o ON o.id = org_id, LATERAL (SELECT EXISTS (SELECT FROM journal_entries WHERE id = p.id) AS adjusts) AS earlier
      WHERE p.id = ${ids} AND NOT EXISTS (SELECT FROM journal_entries WHERE deposit_id = p.id AND exported_at IS NULL)`,
    tx,
  );
}

export async function append(tx: Tx, additions: Addition[]): Promise<void> {
  if (additions.length === 0) return;
  const depositIds = new Set(additions.flatMap(({ depositId }) => depositId ?? []));
  if (depositIds.size > 0) await openJournalEntries(tx, [...depositIds]);
  await query(
    sql`INSERT INTO ledger_postings (org_id, mode, kind, movement, is_correction, debit, credit, cents, fund_id, connection_id,
        donation_id, deposit_id, journal_entry_id, day, posted_on)
      SELECT "orgId", mode, kind, movement, "isCorrection", debit, credit, cents, "fundId", "connectionId", "donationId", "depositId",
        (SELECT id FROM journal_entries WHERE deposit_id = "depositId" AND exported_at IS NULL), day,
        coalesce("postedOn", (SELECT ${TODAY} FROM organizations o WHERE id = "orgId"))
      FROM jsonb_to_recordset(${json(additions)}) AS addition("orgId" int, mode "Mode", kind "PostingKind", movement text, "isCorrection" boolean,
        debit "LedgerAccount", credit "LedgerAccount", cents bigint, "fundId" uuid, "connectionId" uuid, "donationId" uuid, "depositId" uuid,
        day text, "postedOn" text)`,
    tx,
  );
}
