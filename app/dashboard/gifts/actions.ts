"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import type { Member } from "@/lib/auth/members";
import { correctGift } from "@/lib/books/corrections/correct-gift";
import { reportReturn } from "@/lib/books/corrections/report-return";
import { takeBackReturn } from "@/lib/books/corrections/take-back-return";
import { bounceCheck, voidGift } from "@/lib/books/corrections/withdraw-gift";
import { recordInDeposit } from "@/lib/books/deposits/change-deposit";
import { outdatedSentence } from "@/lib/books/statements/changed-statements";
import { giftById } from "@/lib/giving/gifts/list-gifts";
import { recordGift } from "@/lib/giving/gifts/record-gift";
import { resendReceipt } from "@/lib/giving/gifts/resend-receipt";
import { endHold } from "@/lib/giving/holds/end-hold";
import { formatMoney, parseAmount } from "@/lib/input/money";
import type { HoldAction } from "@/lib/platform/db";
import { invalidField } from "@/lib/platform/refusal";
import { refundGift } from "@/lib/giving/refunds/refund-gift";

function amountOf(input: FormInput): number {
  const amount = parseAmount(input.amount ?? "");
  if (!amount.ok) throw invalidField("amount", amount.error);
  return amount.value;
}

export async function refundAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) => {
    const donationId = input.id ?? "";
    const amountCents = amountOf(input);
    const { fundId } = input;
    const refund = await refundGift(member, {
      donationId,
      amountCents,
      allocations: fundId ? [{ fundId, amountCents }] : undefined,
      idempotencyKey: `${donationId} ${input.formKey} ${amountCents}${fundId ?? ""}`,
    });
    const money = formatMoney(refund.amountCents);
    if (refund.status === "succeeded") return `${money} was ${refund.isVoid ? "voided" : "refunded"}.`;
    if (refund.status === "accepted")
      return {
        message:
          `The refund of ${money} is pending: the provider has not paid it yet. ${refund.message ?? ""}`.trim(),
        stays: true,
      };
    if (refund.status === "failed")
      return { message: `Nothing was refunded. ${refund.message ?? ""}`, stays: true };
    return {
      message: `The refund of ${money} is not confirmed yet. Almoner is looking it up; please don’t refund it again.`,
      stays: true,
    };
  });
}

export async function resendReceiptAction(input: FormInput): Promise<ActionResult> {
  return asMember(
    input,
    "finance",
    async (member) => `The receipt is on its way to ${await resendReceipt(member, input.id ?? "")}.`,
  );
}

export async function recordGiftAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) => {
    const { org } = member;
    const id = await (input.depositId
      ? recordInDeposit(member, org, input.depositId, input)
      : recordGift(member, org, input));
    return { message: "The gift is recorded.", redirect: `/dashboard/gifts/${id}` };
  });
}

/** A statement that is now wrong must not go unnoticed, so that message stays until it is closed. */
async function done(
  orgId: number,
  message: string,
  donorIds: (string | null)[],
): Promise<Omit<ActionResult, "ok">> {
  const more = await outdatedSentence(
    orgId,
    donorIds.filter((id) => id !== null),
  );
  return { message: message + more, stays: more !== "" };
}

export async function correctGiftAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) =>
    done(
      member.orgId,
      "The gift is corrected.",
      await correctGift(member, member.org, input.id ?? "", input),
    ),
  );
}

export async function withdrawGiftAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) => {
    // A page from before an upgrade has no field for the reason.
    const { donorId } = await voidGift(member, input.id ?? "", { reason: input.reason ?? "None was given." });
    return done(member.orgId, "The gift is voided, and counts in no total.", [donorId]);
  });
}

export async function bounceCheckAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) => {
    const { donorId } = await bounceCheck(member, member.org, input.id ?? "", input);
    return done(member.orgId, "The check is marked as bounced, and counts in no total.", [donorId]);
  });
}

async function decide(
  member: Member,
  input: FormInput,
  action: HoldAction,
  amountCents?: number,
): Promise<Omit<ActionResult, "ok">> {
  const donationId = input.id ?? "";
  await endHold(member, {
    donationId,
    action,
    amountCents,
    idempotencyKey: `${donationId} ${input.formKey} ${action} ${amountCents}`,
  });
  const gift = await giftById(member.orgId, donationId);
  if (gift.status === "held")
    return { message: `The ${action} is not confirmed yet. Almoner is looking it up.`, stays: true };
  return {
    message:
      gift.status === "released" ? "The hold is released." : `${formatMoney(gift.amountCents)} was captured.`,
  };
}

export async function captureAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", (member) => decide(member, input, "capture", amountOf(input)));
}

export async function releaseAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", (member) => decide(member, input, "release"));
}

export async function recordReturnAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) => {
    const { donorId } = await reportReturn(member, member.org, input.id ?? "", input);
    return done(member.orgId, "The return is recorded, and the gift counts in no total.", [donorId]);
  });
}

export async function takeBackReturnAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) => {
    const { donorId, recurringGiftId } = await takeBackReturn(member, input.id ?? "", input);
    const recurring = recurringGiftId
      ? " If its recurring gift was stopped, it stays so until it is resumed."
      : "";
    return done(member.orgId, `The return is taken back.${recurring}`, [donorId]);
  });
}
