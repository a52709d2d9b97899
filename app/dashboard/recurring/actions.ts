"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { cancellationSentence, cancelRecurringGift } from "@/lib/giving/recurring/cancel-recurring-gift";
import { changeRecurringGift } from "@/lib/giving/recurring/change-recurring-gift";
import { recurringGiftById } from "@/lib/giving/recurring/recurring-gift";

export async function cancelAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) =>
    cancellationSentence(
      await cancelRecurringGift(member, await recurringGiftById(member.orgId, input.id ?? "")),
    ),
  );
}

export async function changeAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) =>
    changeRecurringGift(member, await recurringGiftById(member.orgId, input.id ?? ""), input),
  );
}
