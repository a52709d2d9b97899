// Takes a gift that no gateway charged out of every total and statement. Its history stays.
import * as z from "zod/mini";
import { bookReturn } from "@/lib/books/deposits/book-returns";
import { checkDeposit } from "@/lib/books/deposits/check-deposit";
import { changeGift } from "@/lib/giving/gifts/change-gift";
import { describeWorth } from "@/lib/giving/gifts/describe-gift";
import { refuseFuture } from "@/lib/giving/gifts/hand-fields";
import { lockGift } from "@/lib/giving/refunds/settle-refund";
import { parseDay } from "@/lib/input/days";
import { field } from "@/lib/input/field";
import { formatMoney } from "@/lib/input/money";
import { ANONYMOUS } from "@/lib/input/names";
import { reasonField } from "@/lib/input/people";
import { fullName, isUuid } from "@/lib/input/text";
import { postGift } from "@/lib/ledger/post-gift";
import { transaction, type Donation, type Organization, type Tx } from "@/lib/platform/db";
import { found, invalidField, parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { audit, type Actor } from "@/lib/records/history/audit";
import { recordEvent } from "@/lib/records/history/record-event";

const STANDS_IN_PART = "Only a gift that stands in full can be taken out.";

function reasonOf(typed: unknown): string {
  return parseOrRefuse(z.object({ reason: reasonField }), typed).reason;
}

async function lockHandGift(tx: Tx, orgId: number, id: string): Promise<Donation> {
  const gift = found(isUuid(id) ? await lockGift(tx, orgId, id) : null, "gift");
  if (gift.connectionId) throw new Refusal(409, "A gift made online is refunded, not voided.");
  return gift;
}

function auditEnd(tx: Tx, actor: Actor, action: string, gift: Donation, reason: string): Promise<void> {
  return audit(
    actor,
    action,
    `${describeWorth(gift)} from ${fullName(gift) || ANONYMOUS}. Reason: ${reason}`,
    tx,
  );
}

async function voidLocked(tx: Tx, actor: Actor, gift: Donation, reason: string): Promise<void> {
  const detail = `Voided. Reason: ${reason}`;
  const change = {
    status: "failed",
    correction: true,
    message: "Voided.",
    detail,
    actor: actor.name,
  } as const;
  if (!(await changeGift(gift, change, tx))) throw new Refusal(409, STANDS_IN_PART);
  await auditEnd(tx, actor, "Voided a gift", gift, reason);
  const line = await tx.depositLine.findFirst({ where: { donationId: gift.id } });
  if (line) await checkDeposit(tx, actor.orgId, line.depositId);
}

/** For a gift that was entered in error. Its deposit then lacks it, and says so. */
export function voidGift(actor: Actor, id: string, typed: unknown): Promise<Donation> {
  return transaction(async (tx) => {
    const gift = await lockHandGift(tx, actor.orgId, id);
    await voidLocked(tx, actor, gift, reasonOf(typed));
    return gift;
  });
}

/** For a gift that was recorded in the place of a charge which has now been adopted. */
export async function voidCopy(tx: Tx, actor: Actor, id: string, adopted: Donation): Promise<void> {
  const copy = await lockHandGift(tx, actor.orgId, id);
  if (copy.status === "failed") return;
  if (copy.mode !== adopted.mode)
    throw invalidField("replacesId", "A test charge and a real gift can’t stand for each other.");
  if (copy.amountCents !== adopted.amountCents)
    throw invalidField(
      "replacesId",
      `That gift is for ${formatMoney(copy.amountCents)}, and the charge for ${formatMoney(adopted.amountCents)}.`,
    );
  await voidLocked(
    tx,
    actor,
    copy,
    `It stood for transaction ${adopted.transactionId}, which is now a gift itself.`,
  );
  // So that its row is known when its file is imported again.
  await tx.donation.update({ where: { id: copy.id }, data: { transactionId: adopted.transactionId } });
}

/** The check stays in its deposit, and the bank's taking it back is a line of its own, as on the bank statement. */
export function bounceCheck(actor: Actor, org: Organization, id: string, typed: unknown): Promise<Donation> {
  return transaction(async (tx) => {
    const gift = await lockHandGift(tx, org.id, id);
    if (gift.method !== "check") throw new Refusal(409, "Only a check can bounce.");
    const { returnedOn } = parseOrRefuse(z.object({ returnedOn: field(parseDay) }), typed);
    refuseFuture(returnedOn, org.timeZone, "returnedOn");
    if (returnedOn < gift.giftDate) throw invalidField("returnedOn", "That is before the check was given.");
    const reason = reasonOf(typed);
    if (gift.status !== "succeeded" || gift.refundedCents > 0) throw new Refusal(409, STANDS_IN_PART);

    const bounced = await tx.donation.update({
      where: { id: gift.id },
      data: { returnedOn, returnRecordedBy: actor.name, processorMessage: "The check bounced." },
    });
    await postGift(tx, gift.id);
    await recordEvent(
      { orgId: org.id, donationId: gift.id },
      { type: "donation.returned", detail: `The check bounced. Reason: ${reason}`, actor: actor.name },
      tx,
    );
    await auditEnd(tx, actor, "Marked a check as bounced", gift, reason);
    if (await tx.depositLine.findFirst({ where: { donationId: gift.id } }))
      await bookReturn(tx, bounced, "Bounced check", gift.amountCents);
    return gift;
  });
}
