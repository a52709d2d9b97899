// The two ends of a hold, whoever brought them about.
import { describeGift } from "@/lib/giving/lookups/look-up-invoice";
import { lockGift } from "@/lib/giving/refunds/settle-refund";
import { allocate, partsOf, toColumns } from "@/lib/input/allocations";
import { formatMoney } from "@/lib/input/money";
import { fullName } from "@/lib/input/text";
import { noJson, transaction, type Donation, type HoldAction, type Tx } from "@/lib/platform/db";
import { raise, withdraw } from "@/lib/records/attention/items";
import { audit } from "@/lib/records/history/audit";
import { changeGift } from "./change-gift";

type Gift = Pick<Donation, "id" | "orgId">;

const ENDS = { capture: "Captured a hold", release: "Released a hold" };

/** Gives who asked for this end, if anybody here did. A request for the other end has lost, and is cleared. */
async function close(tx: Tx, gift: Donation, end: HoldAction, cents: number): Promise<string | undefined> {
  const { id, orgId } = gift;
  await withdraw(orgId, ["hold_unknown"], [id], tx);
  const { asked, actor } = (await tx.hold.findUnique({ where: { donationId: id } })) ?? {};
  const detail = `${formatMoney(cents)} from ${fullName(gift)}`;
  if (asked === end) {
    if (actor) await audit({ orgId, name: actor }, ENDS[end], detail, tx);
    return actor ?? undefined;
  }
  if (asked && actor)
    await audit({ orgId, name: actor }, `A ${asked} was not made`, `${detail}. The hold was ${end}d.`, tx);
  await tx.hold.updateMany({ where: { donationId: id }, data: NOT_ASKED });
  return undefined;
}

export const NOT_ASKED = {
  asked: null,
  askedCents: null,
  askedAt: null,
  actor: null,
  idempotencyKey: null,
  lookups: 0,
};

interface Capture {
  amountCents?: number;
  transactionId?: string;
  how?: string;
}

/** The gift becomes what was captured. Its funds and its covered fee keep their proportions. */
export function recordCapture({ id, orgId }: Gift, capture: Capture): Promise<void> {
  return transaction(async (tx) => {
    const gift = await lockGift(tx, orgId, id);
    if (gift?.status !== "held" && gift?.status !== "released") return;
    const amountCents = capture.amountCents || gift.amountCents;
    const feeCents = Math.round((gift.feeCents * amountCents) / gift.amountCents);
    const { fundId, allocations = noJson } = toColumns(allocate(partsOf(gift), amountCents, feeCents));
    await tx.donation.update({ where: { id }, data: { amountCents, feeCents, fundId, allocations } });
    const part =
      amountCents === gift.amountCents ? "" : ` of the ${formatMoney(gift.amountCents)} that was held`;
    const detail = `${formatMoney(amountCents)}${part} was captured. ${capture.how ?? ""}`.trim();
    const actor = await close(tx, gift, "capture", amountCents);
    await changeGift(gift, { status: "succeeded", detail, transactionId: capture.transactionId, actor }, tx);
  });
}

/** False when it was not held any more. */
export function recordRelease({ id, orgId }: Gift, detail: string): Promise<boolean> {
  return transaction(async (tx) => {
    const gift = await lockGift(tx, orgId, id);
    if (gift?.status !== "held") return false;
    return changeGift(
      { id, orgId },
      { status: "released", detail, actor: await close(tx, gift, "release", gift.amountCents) },
      tx,
    );
  });
}

/** Staff had said that it was captured, and the provider shows that the hold ended with nothing taken. */
export function overruleCapture({ id, orgId }: Gift): Promise<void> {
  return transaction(async (tx) => {
    const gift = await lockGift(tx, orgId, id);
    const detail = "The provider shows that the hold ended, and was never captured.";
    if (!gift || !(await changeGift(gift, { status: "released", correction: true, detail }, tx))) return;
    await raise(
      { orgId, kind: "capture_contradicted", subject: id, donationId: id, summary: `${describeGift(gift)}.` },
      tx,
    );
  });
}
