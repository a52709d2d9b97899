// Takes a gift that no gateway charged out of every total and statement. Its history stays.
import * as z from "zod/mini";
import { checkDeposit } from "@/lib/books/deposits/check-deposit";
import { changeGift } from "@/lib/giving/gifts/change-gift";
import { describeWorth } from "@/lib/giving/gifts/describe-gift";
import { refuseFuture } from "@/lib/giving/gifts/hand-fields";
import { lockGift } from "@/lib/giving/refunds/settle-refund";
import { parseDay } from "@/lib/input/days";
import { field } from "@/lib/input/field";
import { ANONYMOUS } from "@/lib/input/names";
import { reasonField } from "@/lib/input/people";
import { fullName, isUuid } from "@/lib/input/text";
import { transaction, type Donation, type Organization, type Tx } from "@/lib/platform/db";
import { found, invalidField, parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { audit, type Actor } from "@/lib/records/history/audit";

const ENDINGS = {
  failed: { message: "Voided.", action: "Voided a gift" },
  returned: { message: "The check bounced.", action: "Marked a check as bounced" },
};

async function holdGift(tx: Tx, orgId: number, id: string): Promise<Donation> {
  const gift = found(isUuid(id) ? await lockGift(tx, orgId, id) : null, "gift");
  if (gift.connectionId) throw new Refusal(409, "A gift made online is refunded, not voided.");
  return gift;
}

/** Gives the deposit that the gift is in, if any. */
async function end(
  tx: Tx,
  actor: Actor,
  gift: Donation,
  status: keyof typeof ENDINGS,
  typed: unknown,
): Promise<string | undefined> {
  const { reason } = parseOrRefuse(z.object({ reason: reasonField }), typed);
  const { message, action } = ENDINGS[status];
  const change = {
    status,
    correction: true,
    message,
    detail: `${message} Reason: ${reason}`,
    actor: actor.name,
  };
  if (!(await changeGift(gift, change, tx)))
    throw new Refusal(409, "Only a gift that stands in full can be taken out.");
  await audit(
    actor,
    action,
    `${describeWorth(gift)} from ${fullName(gift) || ANONYMOUS}. Reason: ${reason}`,
    tx,
  );
  return (await tx.depositLine.findFirst({ where: { donationId: gift.id } }))?.depositId;
}

/** For a gift that was entered in error. Its deposit then lacks it, and says so. */
export function voidGift(actor: Actor, id: string, typed: unknown): Promise<Donation> {
  return transaction(async (tx) => {
    const gift = await holdGift(tx, actor.orgId, id);
    const depositId = await end(tx, actor, gift, "failed", typed);
    if (depositId) await checkDeposit(tx, actor.orgId, depositId);
    return gift;
  });
}

/** The check stays in its deposit, and the bank's taking it back is a line of its own, as on the bank statement. */
export function bounceCheck(actor: Actor, org: Organization, id: string, typed: unknown): Promise<Donation> {
  return transaction(async (tx) => {
    const gift = await holdGift(tx, org.id, id);
    if (gift.method !== "check") throw new Refusal(409, "Only a check can bounce.");
    const { returnedOn: day } = parseOrRefuse(z.object({ returnedOn: field(parseDay) }), typed);
    refuseFuture(day, org.timeZone, "returnedOn");
    if (day < gift.giftDate) throw invalidField("returnedOn", "That is before the check was given.");
    if (await end(tx, actor, gift, "returned", typed))
      await tx.deposit.create({
        data: {
          ...{
            orgId: org.id,
            mode: gift.mode,
            kind: "bounce",
            name: "Bounced check",
            day,
            grossCents: -gift.amountCents,
          },
          lines: { create: { donationId: gift.id, isReversal: true } },
        },
      });
    return gift;
  });
}
