import * as z from "zod/mini";
import { isInKind } from "@/lib/giving/gifts/describe-gift";
import { refuseFuture } from "@/lib/giving/gifts/hand-fields";
import { giftsWhere, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { recordGift } from "@/lib/giving/gifts/record-gift";
import { sumOf } from "@/lib/input/allocations";
import { formatDay, parseDay } from "@/lib/input/days";
import { field } from "@/lib/input/field";
import { formatMoney, MAX_CENTS, parseCents, withinLimits } from "@/lib/input/money";
import { reasonField } from "@/lib/input/people";
import { plural } from "@/lib/input/text";
import { postDeposit } from "@/lib/ledger/post-deposit";
import { postGift, postGifts } from "@/lib/ledger/post-gift";
import { query, sql, transaction, type Organization } from "@/lib/platform/db";
import { invalidField, parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { audit, type Actor } from "@/lib/records/history/audit";
import { checkDeposit } from "./check-deposit";
import { depositById } from "./list-deposits";

const centsField = field((typed) => {
  const cents = parseCents(typed.trim() || "0");
  return cents.ok ? withinLimits(cents.value, { minCents: 0, maxCents: MAX_CENTS }) : cents;
});

const schema = z.object({ date: field(parseDay), total: centsField, fee: centsField, reason: reasonField });

/** Makes a deposit agree with the bank statement. Only a count's total is ours to change. */
export async function correctDeposit(actor: Actor, id: string, typed: unknown): Promise<void> {
  const before = await depositById(actor.orgId, id);
  // A provider can give back more fees than it takes. Nobody can type such a fee, so it stays.
  const isRefundOfFees = before.feeCents < 0;
  const { date: day, total, fee, reason } = parseOrRefuse(schema, typed);
  const feeCents = isRefundOfFees ? before.feeCents : fee;
  const after = { day, feeCents, grossCents: before.kind === "count" ? total : before.grossCents };
  const words = (deposit: typeof after): string =>
    `${formatMoney(deposit.grossCents)} less ${formatMoney(deposit.feeCents)} on ${formatDay(deposit.day)}`;
  await transaction(async (tx) => {
    await tx.deposit.update({ where: { id }, data: after });
    await postDeposit(tx, id);
    await checkDeposit(tx, actor.orgId, id);
    await audit(
      actor,
      "Corrected a deposit",
      `${before.name}: from ${words(before)} to ${words(after)}. Reason: ${reason}`,
      tx,
    );
  });
}

/** Records a gift that was in the deposit and not in the books. Gives the gift's id. */
export async function recordInDeposit(
  actor: Actor,
  org: Organization,
  depositId: string,
  typed: Record<string, unknown>,
): Promise<string> {
  const { mode, kind } = await depositById(org.id, depositId);
  if (mode === "sandbox" || kind === "bounce")
    throw new Refusal(409, "A gift can’t be added to that deposit.");
  return recordGift(actor, org, typed, async (tx, donationId, payment) => {
    if (isInKind(payment)) throw invalidField("method", "Stock and goods are in no deposit.");
    await tx.depositLine.create({ data: { depositId, donationId } });
    await postGift(tx, donationId);
    await checkDeposit(tx, org.id, depositId);
  });
}

const LOOSE = sql`source = 'manual' AND counts AND method NOT IN ('stock', 'goods')
  AND NOT EXISTS (SELECT FROM deposit_lines WHERE donation_id = donations.id)`;

export const LOOSE_DAYS = 90;

/** Recent gifts that were recorded one by one, and are in no deposit. */
export function looseGifts(orgId: number): Promise<GiftRow[]> {
  return giftsWhere(orgId, sql`${LOOSE} AND gave_at > now() - make_interval(days => ${LOOSE_DAYS})`);
}

/** Gives the new deposit's id. */
export async function depositGifts(
  actor: Actor,
  org: Organization,
  ids: string[],
  typed: unknown,
): Promise<string> {
  const { date: day } = parseOrRefuse(z.object({ date: field(parseDay) }), typed);
  refuseFuture(day, org.timeZone);
  if (ids.length === 0) throw new Refusal(400, "Tick the gifts that went to the bank together.");
  return transaction(async (tx) => {
    const chosen = sql`FROM donations WHERE org_id = ${org.id} AND id = ANY (${ids}::uuid[])`;
    await query(sql`SELECT 1 ${chosen} ORDER BY id FOR NO KEY UPDATE`, tx);
    const gifts = await query<{ id: string; amountCents: number }>(
      sql`SELECT id::text, amount_cents AS "amountCents" ${chosen} AND ${LOOSE} ORDER BY gave_at`,
      tx,
    );
    if (gifts.length < ids.length)
      throw new Refusal(
        409,
        "One of those gifts has been deposited or voided meanwhile. Please reload the page.",
      );
    const grossCents = sumOf(gifts);
    if (grossCents > MAX_CENTS) throw new Refusal(400, `A deposit is at most ${formatMoney(MAX_CENTS)}.`);
    const { id } = await tx.deposit.create({
      data: {
        ...{ orgId: org.id, mode: "production", kind: "count", name: "Cash and checks", day, grossCents },
        lines: { createMany: { data: gifts.map((gift) => ({ donationId: gift.id })) } },
      },
    });
    await postDeposit(tx, id);
    await postGifts(tx, ids);
    await audit(actor, "Made a deposit", `${plural(gifts.length, "gift")}, ${formatMoney(grossCents)}`, tx);
    return id;
  });
}
