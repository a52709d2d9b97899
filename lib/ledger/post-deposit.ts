// A deposit's own postings: what reached the bank, the fees, and what the provider kept back. Its gifts post their lines.
import type { Day } from "@/lib/input/days";
import {
  BEFORE_ANY_ID,
  query,
  sql,
  type LedgerAccount,
  type Mode,
  type Sql,
  type Tx,
} from "@/lib/platform/db";
import { append, type Addition } from "./append";
import { postedSql } from "./posted-sql";
import { differenceOf, type Posting } from "./postings";

const DEPOSITS_AT_ONCE = 1000;

interface BookedDeposit {
  id: string;
  orgId: number;
  mode: Mode;
  name: string;
  day: Day;
  connectionId: string | null;
  grossCents: number;
  feeCents: number;
  heldCents: number;
  posted: Posting[];
}

function depositPostings(deposit: BookedDeposit): Posting[] {
  const { id: depositId, connectionId, day, grossCents, feeCents, heldCents } = deposit;
  const posting = (kind: Posting["kind"], debit: LedgerAccount, cents: number): Posting => ({
    kind,
    movement: "",
    debit,
    credit: "unmatched",
    cents,
    fundId: null,
    donationId: null,
    connectionId,
    depositId,
    day,
  });
  return [
    posting("deposit", "bank", grossCents - feeCents - heldCents),
    posting("fee", "fees", feeCents),
    posting("held", "in_transit", heldCents),
  ];
}

export function additionsFor(deposit: BookedDeposit): Addition[] {
  const { orgId, mode, posted } = deposit;
  return differenceOf(posted, depositPostings(deposit)).map((posting) => ({ ...posting, orgId, mode }));
}

/** `deposits` is a query for whole rows of that table. */
function readDeposits(deposits: Sql, tx?: Tx): Promise<BookedDeposit[]> {
  return query(
    sql`SELECT id::text, org_id AS "orgId", mode::text, name, day, connection_id::text AS "connectionId", gross_cents::float8 AS "grossCents",
        fee_cents::float8 AS "feeCents", held_cents::float8 AS "heldCents", ${postedSql(sql`deposit_id = p.id AND donation_id IS NULL`)} AS posted
      FROM (${deposits}) AS p ORDER BY p.id`,
    tx,
  );
}

/** The deposits for which `condition` holds, a page at a time. */
export async function* depositPages(condition: Sql): AsyncGenerator<BookedDeposit[]> {
  for (let after = BEFORE_ANY_ID; ;) {
    const deposits = await readDeposits(
      sql`SELECT * FROM deposits WHERE ${condition} AND id > ${after}::uuid ORDER BY id LIMIT ${DEPOSITS_AT_ONCE}`,
    );
    const last = deposits.at(-1);
    if (!last) return;
    yield deposits;
    after = last.id;
  }
}

/** Whatever changes a deposit's day or amounts calls this in the same transaction. Safe to repeat. */
export async function postDeposit(tx: Tx, id: string): Promise<void> {
  await query(sql`SELECT 1 FROM deposits WHERE id = ${id}::uuid FOR NO KEY UPDATE`, tx);
  for (const deposit of await readDeposits(sql`SELECT * FROM deposits WHERE id = ${id}::uuid`, tx)) {
    await append(tx, additionsFor(deposit));
    await tx.journalEntry.updateMany({ where: { id, exportedAt: null }, data: { day: deposit.day } });
  }
}
