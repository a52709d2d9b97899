// Posts the gifts and deposits that were stored before there was a ledger. It commits as it goes, and carries on if it was cut off.
import { dayIn, formatDay, type Day } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { BEFORE_ANY_ID, db, query, sql, transaction, type Tx } from "@/lib/platform/db";
import { raise } from "@/lib/records/attention/items";
import { append, type Addition } from "./append";
import { withEarlierLines } from "./earlier-lines";
import { additionsFor, depositPages } from "./post-deposit";
import { carryOut, GIFTS_AT_ONCE, planFor, postGifts, type Plan } from "./post-gift";
import { readGifts } from "./read-gifts";

const TIMEOUT_MS = 600_000;
const NEWS_EVERY = 50_000;

async function postDeposits(): Promise<void> {
  for await (const deposits of depositPages(sql`true`)) {
    const additions = deposits.flatMap(additionsFor).map((each) => ({ ...each, postedOn: each.day }));
    await transaction((tx) => append(tx, additions), TIMEOUT_MS);
  }
}

/** The day on which it would have been posted, had there been a ledger. */
function dayOf({ row, facts }: Plan, { kind, movement }: Addition, timeZone: string): Day {
  if (kind === "return") return row.returnedOn ?? row.giftDate;
  const at = [...facts.refunds, ...facts.disputes].find(({ id }) => id === movement)?.at;
  return at ? dayIn(timeZone, new Date(at)) : row.giftDate;
}

/** What the treasurer will find changed, if anything. */
function describeCorrection({ row, facts, standing }: Plan): string | undefined {
  const gift = `A gift of ${formatMoney(row.amountCents)}, of ${formatDay(row.giftDate)},`;
  if (standing.netCents !== row.netCents)
    return `${gift} counted as ${formatMoney(row.netCents)}. It now counts as ${formatMoney(standing.netCents)}, which is what its refunds and disputes have left.`;
  const failed = facts.refunds.find(
    ({ id, status }) => status === "failed" && facts.lines.some(({ refundId }) => refundId === id),
  );
  if (failed)
    return `${gift} had a refund of ${formatMoney(failed.amountCents)} that failed after its deposit. That deposit shows the refund again, and a later one the money coming back.`;
  return undefined;
}

async function listCorrection(tx: Tx, plan: Plan): Promise<void> {
  const { id: donationId, orgId } = plan.row;
  const summary = describeCorrection(plan);
  if (summary)
    await raise({ orgId, kind: "upgrade_corrected", subject: donationId, donationId, summary }, tx);
}

/** Gives the ids of those that it posted, in order. */
async function postSomeGifts(tx: Tx, after: string, timeZones: Map<number, string>): Promise<string[]> {
  const gifts = await readGifts(
    sql`SELECT * FROM donations WHERE id > ${after}::uuid ORDER BY id LIMIT ${GIFTS_AT_ONCE}`,
    tx,
  );
  const plans = gifts.map(planFor).map((plan) => ({ ...plan, additions: withEarlierLines(plan) }));
  for (const plan of plans) {
    for (const addition of plan.additions)
      addition.postedOn = dayOf(plan, addition, timeZones.get(plan.row.orgId) ?? "UTC");
    await listCorrection(tx, plan);
  }
  await carryOut(tx, plans);
  const ids = gifts.map(({ row }) => row.id).sort();
  await tx.ledgerOpening.updateMany({ data: { lastGiftId: ids.at(-1) ?? after } });
  return ids;
}

/** The audit log says when a journal was last exported. Any deposit that was there by then may be in it. */
async function markExported(tx: Tx): Promise<void> {
  await query(
    sql`UPDATE journal_entries e SET exported_at = latest.at
      FROM deposits p JOIN (
        SELECT org_id, max(created_at) AS at FROM audit_entries WHERE action = 'Exported the journal' GROUP BY 1
      ) AS latest USING (org_id)
      WHERE p.id = e.id AND p.created_at <= latest.at`,
    tx,
  );
}

/** Where an entry was exported, the correction becomes an adjusting entry. */
async function correctLines(): Promise<void> {
  for (let after = BEFORE_ANY_ID; ;) {
    const gifts = await query<{ id: string }>(
      sql`SELECT DISTINCT donation_id AS id FROM deposit_lines
        WHERE kind <> 'sale' AND donation_id > ${after}::uuid ORDER BY id LIMIT ${GIFTS_AT_ONCE}`,
    );
    const last = gifts.at(-1);
    if (!last) return;
    const ids = gifts.map(({ id }) => id);
    await transaction((tx) => postGifts(tx, ids), TIMEOUT_MS);
    after = last.id;
  }
}

/** Call it during the migration turn, once every migration is applied. It does nothing when the ledger is open. */
export async function openLedger(progress: (news: string) => void = () => undefined): Promise<void> {
  const opening = await db().ledgerOpening.findFirst();
  if (!opening) return;
  let after = opening.lastGiftId ?? BEFORE_ANY_ID;
  const total = await db().donation.count();
  let done = await db().donation.count({ where: { id: { lte: after } } });
  const tell = (): void =>
    progress(
      `Posting gifts to the ledger: ${done.toLocaleString("en-US")} of ${total.toLocaleString("en-US")}`,
    );
  const orgs = await db().organization.findMany({ select: { id: true, timeZone: true } });
  const timeZones = new Map(orgs.map(({ id, timeZone }) => [id, timeZone]));

  tell();
  await query(sql`ANALYZE donations, provider_transactions, deposit_lines`);
  await postDeposits();
  for (;;) {
    const ids = await transaction((tx) => postSomeGifts(tx, after, timeZones), TIMEOUT_MS);
    if (ids.length === 0) break;
    after = ids.at(-1) ?? after;
    done += ids.length;
    if (done % NEWS_EVERY === 0 || done === total) tell();
    // Until the planner knows that the ledger has grown, it may read all of it for each gift.
    if (done % NEWS_EVERY === GIFTS_AT_ONCE) await query(sql`ANALYZE ledger_postings, journal_entries`);
  }
  await transaction(markExported, TIMEOUT_MS);
  await correctLines();
  await db().ledgerOpening.deleteMany();
  await query(sql`ANALYZE ledger_postings, journal_entries`);
}
