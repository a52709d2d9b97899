// Brings the ledger into line with a gift's facts. Whatever changes one of those facts calls this in the same transaction.
import type { Allocation } from "@/lib/input/allocations";
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { query, sql, type Tx } from "@/lib/platform/db";
import { raise } from "@/lib/records/attention/items";
import { append, type Addition } from "./append";
import { giftPostings } from "./gift-postings";
import { differenceOf } from "./postings";
import { giftsByIdSql, readGifts, type BookedGift } from "./read-gifts";
import { standingOf, type Standing } from "./standing";

export interface Plan extends BookedGift {
  standing: Standing;
  additions: Addition[];
  /** The names of the cached columns that differ from its standing. */
  staleColumns: string[];
}

const CACHED = ["counts", "netCents", "refundedCents", "disputedCents"] as const;

function refundedShares(allocations: Allocation[]): string {
  return allocations.map(({ refundedCents }) => refundedCents).join();
}

export function planFor(gift: BookedGift): Plan {
  const { row, facts, posted } = gift;
  const standing = standingOf(facts);
  const staleColumns: string[] = CACHED.filter((name) => row[name] !== standing[name]);
  if (standing.status && standing.status !== row.status) staleColumns.push("status");
  if (row.allocations && refundedShares(row.allocations) !== refundedShares(standing.allocations))
    staleColumns.push("allocations");
  const additions = differenceOf(posted, giftPostings(facts)).map((posting) => ({
    ...posting,
    orgId: row.orgId,
    mode: row.mode,
  }));
  return { ...gift, standing, additions, staleColumns };
}

async function saveStanding(tx: Tx, { row, standing }: Plan): Promise<void> {
  const { status, counts, netCents, refundedCents, disputedCents } = standing;
  const allocations = row.allocations ? standing.allocations : undefined;
  await tx.donation.update({
    where: { id: row.id },
    data: { status, counts, netCents, refundedCents, disputedCents, allocations },
  });
}

/** Each new amount is an item of its own. */
async function flagLoss(tx: Tx, { row, standing: { lostCents } }: Plan): Promise<void> {
  const { id: donationId, orgId } = row;
  const subject = `${donationId} ${lostCents}`;
  await tx.attentionItem.deleteMany({
    where: { orgId, kind: "money_lost", donationId, settledAt: null, subject: { not: subject } },
  });
  if (lostCents === 0) return;
  const summary = `A gift of ${formatMoney(row.amountCents)}, of ${formatDay(row.giftDate)}, went back to its donor, and so did ${formatMoney(lostCents)} more.`;
  await raise({ orgId, kind: "money_lost", subject, donationId, summary }, tx);
}

/** Call it with the gifts locked. */
export async function carryOut(tx: Tx, plans: Plan[]): Promise<void> {
  await append(
    tx,
    plans.flatMap(({ additions }) => additions),
  );
  for (const plan of plans) {
    if (plan.staleColumns.length > 0) await saveStanding(tx, plan);
    if (plan.additions.some(({ credit }) => credit === "unmatched")) await flagLoss(tx, plan);
  }
}

/** Gifts are locked before their deposits, and in the order of their ids. */
export async function lockGifts(tx: Tx, ids: string[]): Promise<void> {
  await query(
    sql`SELECT count(*)::int FROM (SELECT FROM donations WHERE id = ANY (${ids}::uuid[]) ORDER BY id FOR NO KEY UPDATE) AS locked`,
    tx,
  );
}

export const GIFTS_AT_ONCE = 1000;

/** Safe to repeat. */
export async function postGifts(tx: Tx, giftIds: string[]): Promise<void> {
  const ids = [...new Set(giftIds)].sort();
  for (let done = 0; done < ids.length; done += GIFTS_AT_ONCE) {
    const some = ids.slice(done, done + GIFTS_AT_ONCE);
    await lockGifts(tx, some);
    await carryOut(tx, (await readGifts(giftsByIdSql(some), tx)).map(planFor));
  }
}

export async function readPlan(tx: Tx, id: string): Promise<Plan> {
  const [gift] = await readGifts(giftsByIdSql([id]), tx);
  if (!gift) throw new Error(`There is no gift ${id}.`);
  return planFor(gift);
}

/** Safe to repeat. Gives how the gift now stands. */
export async function postGift(tx: Tx, id: string): Promise<Standing> {
  await lockGifts(tx, [id]);
  const plan = await readPlan(tx, id);
  await carryOut(tx, [plan]);
  return plan.standing;
}
