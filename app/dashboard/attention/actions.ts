"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { orgJob, queue } from "@/lib/platform/queue";
import { Refusal } from "@/lib/platform/refusal";
import { settleByHand } from "@/lib/books/reconcile/settle-by-hand";

export async function settleAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", (member) => settleByHand(member, input));
}

export async function compareNowAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async ({ org }) => {
    if (!org.paymentGateway) throw new Refusal(409, "Connect your Syntch account first.");
    await queue([orgJob("sync-contracts", org.id), orgJob("compare-books", org.id)]);
    return "The comparison has started. Reload in a minute to see what it found.";
  });
}
