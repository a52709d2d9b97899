"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { giftById } from "@/lib/giving/gifts/list-gifts";
import { recordGift, withdrawGift } from "@/lib/giving/gifts/record-gift";
import { resendReceipt } from "@/lib/giving/gifts/resend-receipt";
import { formatMoney, parseAmount } from "@/lib/input/money";
import { invalidField } from "@/lib/platform/refusal";
import { refundGift } from "@/lib/giving/refunds/refund-gift";

export async function refundAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) => {
    const amount = parseAmount(input.amount ?? "");
    if (!amount.ok) throw invalidField("amount", amount.error);
    const donationId = input.id ?? "";
    const refund = await refundGift(member, {
      donationId,
      amountCents: amount.value,
      idempotencyKey: `${donationId} ${input.formKey} ${amount.value}`,
    });
    const money = formatMoney(refund.amountCents);
    if (refund.status === "succeeded") return `${money} was ${refund.isVoid ? "voided" : "refunded"}.`;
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
  return asMember(input, "finance", async (member) => ({
    message: "The gift is recorded.",
    redirect: `/dashboard/gifts/${await recordGift(member, member.org, input)}`,
  }));
}

export async function withdrawGiftAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) => {
    await withdrawGift(member, await giftById(member.orgId, input.id ?? ""));
    return "The gift is withdrawn, and counts in no total.";
  });
}
