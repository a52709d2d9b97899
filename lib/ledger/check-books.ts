// Proves that the ledger holds what the facts call for, and that every cached total is a sum of it.
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { listed, plural } from "@/lib/input/text";
import { BEFORE_ANY_ID, query, sql, transaction } from "@/lib/platform/db";
import { raise, withdraw } from "@/lib/records/attention/items";
import { findShortfalls, makeUpShortfalls } from "./cached-totals";
import { additionsFor, depositPages, postDeposit } from "./post-deposit";
import { GIFTS_AT_ONCE, planFor, postGifts, type Plan } from "./post-gift";
import type { Posting } from "./postings";
import { giftsByIdSql, readGifts } from "./read-gifts";

interface Difference {
  kind: "gift" | "deposit" | "total" | "claim" | "stray";
  summary: string;
  donationId?: string;
  depositId?: string;
}

export interface BookCheck {
  ok: boolean;
  differences: Difference[];
}

const MOST_LISTED = 100;
const TIMEOUT_MS = 600_000;

function describeMissing(postings: Posting[]): string[] {
  return postings.map(
    ({ kind, debit, credit, cents }) =>
      `a ${kind} posting of ${formatMoney(cents)} (debit ${debit}, credit ${credit})`,
  );
}

function describePlan({ row, additions, staleColumns }: Plan): string {
  return [
    `Gift ${row.id}, of ${formatDay(row.giftDate)}.`,
    additions.length > 0 && `The ledger lacks ${listed(describeMissing(additions))}.`,
    staleColumns.length > 0 && `Its facts don’t give its stored ${listed(staleColumns)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** The ids come first, from an index that keeps one organization's gifts in order. */
async function* giftDifferences(orgId: number): AsyncGenerator<Difference> {
  for (let after = { gaveAt: "-infinity", id: BEFORE_ANY_ID }; ;) {
    const page = await query<typeof after>(sql`
      SELECT id, gave_at::text AS "gaveAt" FROM donations
      WHERE org_id = ${orgId} AND (gave_at, id) > (${after.gaveAt}::timestamptz, ${after.id}::uuid) ORDER BY gave_at, id LIMIT ${GIFTS_AT_ONCE}`);
    const last = page.at(-1);
    if (!last) return;
    for (const plan of (await readGifts(giftsByIdSql(page.map(({ id }) => id)))).map(planFor))
      if (plan.additions.length + plan.staleColumns.length > 0)
        yield { kind: "gift", donationId: plan.row.id, summary: describePlan(plan) };
    after = last;
  }
}

async function* depositDifferences(orgId: number): AsyncGenerator<Difference> {
  for await (const deposits of depositPages(sql`org_id = ${orgId}`))
    for (const deposit of deposits) {
      const missing = describeMissing(additionsFor(deposit));
      const summary = `“${deposit.name}” of ${formatDay(deposit.day)}. The ledger lacks ${listed(missing)}.`;
      if (missing.length > 0) yield { kind: "deposit", depositId: deposit.id, summary };
    }
}

async function* totalDifferences(orgId: number): AsyncGenerator<Difference> {
  for (const { day, fundId, cents, gifts, parts } of await findShortfalls(orgId, MOST_LISTED)) {
    const summary = `The cached total of fund ${fundId} on ${formatDay(day)} is off by ${formatMoney(Math.abs(cents))} and ${plural(Math.abs(gifts + parts), "gift")}.`;
    yield { kind: "total", summary };
  }
}

/** Two gifts that count, for one charge. */
async function* claimDifferences(orgId: number): AsyncGenerator<Difference> {
  const doubles = await query<{ id: string; transactionId: string; claimant: string }>(sql`
    SELECT d.id, d.transaction_id AS "transactionId", claimant.id AS claimant
    FROM donations d JOIN provider_transactions t ON (t.provider_id, t.connection_id, t.kind) = (d.transaction_id, d.connection_id, 'sale')
      JOIN donations claimant ON claimant.id = t.donation_id
    WHERE d.org_id = ${orgId} AND d.mode = 'production' AND d.counts AND t.donation_id <> d.id AND claimant.counts LIMIT ${MOST_LISTED}`);
  for (const { id, transactionId, claimant } of doubles) {
    const summary = `Gifts ${id} and ${claimant} both count, and are both transaction ${transactionId}.`;
    yield { kind: "claim", donationId: id, summary };
  }
}

/** Postings of a gift or deposit that is gone must add up to nothing. */
async function* strayDifferences(orgId: number): AsyncGenerator<Difference> {
  const strays = await query<{ id: string | null; cents: number }>(sql`
    SELECT coalesce(donation_id, deposit_id) AS id, sum(cents)::float8 AS cents FROM ledger_postings p
    WHERE org_id = ${orgId} AND NOT EXISTS (SELECT FROM donations WHERE id = p.donation_id AND org_id = p.org_id AND mode = p.mode)
      AND NOT EXISTS (SELECT FROM deposits WHERE p.donation_id IS NULL AND id = p.deposit_id AND org_id = p.org_id AND mode = p.mode)
    GROUP BY 1, debit, credit, fund_id HAVING sum(cents) <> 0 LIMIT ${MOST_LISTED}`);
  for (const { id, cents } of strays) {
    const summary = `The ledger holds ${formatMoney(cents)} for ${id ?? "nothing"}, which is no gift or deposit of these books.`;
    yield { kind: "stray", summary };
  }
}

const CHECKS = [giftDifferences, depositDifferences, totalDifferences, claimDifferences, strayDifferences];

/** It changes nothing, and gifts may go on meanwhile. It stops at a hundred differences. */
export async function checkBooks(orgId: number): Promise<BookCheck> {
  const differences: Difference[] = [];
  for (const check of CHECKS)
    for await (const difference of check(orgId)) {
      differences.push(difference);
      if (differences.length === MOST_LISTED) return { ok: false, differences };
    }
  return { ok: differences.length === 0, differences };
}

/** Posts whatever the facts call for, and then makes the cached totals agree. */
export async function repairBooks(orgId: number): Promise<void> {
  for await (const { donationId = "" } of giftDifferences(orgId))
    await transaction((tx) => postGifts(tx, [donationId]));
  for await (const { depositId = "" } of depositDifferences(orgId))
    await transaction((tx) => postDeposit(tx, depositId));
  await transaction((tx) => makeUpShortfalls(tx, orgId), TIMEOUT_MS);
}

/** Checks the books, and keeps the attention list in step with what it finds. */
export async function checkAndFlagBooks(orgId: number): Promise<BookCheck> {
  const check = await checkBooks(orgId);
  const [first] = check.differences;
  if (first) {
    const summary = `${plural(check.differences.length, "difference")} found. The first: ${first.summary}`;
    await raise({ orgId, kind: "books_differ", subject: "ledger", summary });
  } else await withdraw(orgId, ["books_differ"], ["ledger"]);
  return check;
}
