"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { adoptCharge } from "@/lib/books/reconcile/adopt-charge";
import { pollJobs } from "@/lib/books/reconcile/poll";
import { settleByHand } from "@/lib/books/reconcile/settle-by-hand";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { providerChoice } from "@/lib/connections/catalogue/registry";
import { queue } from "@/lib/platform/queue";
import { Refusal } from "@/lib/platform/refusal";

export async function settleAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", (member) => settleByHand(member, input));
}

export async function adoptAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) => ({
    message: "It is now a gift in the books.",
    redirect: `/dashboard/gifts/${await adoptCharge(member, input.id ?? "", input)}`,
  }));
}

export async function compareNowAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async ({ org }) => {
    if (!org.paymentGateway) throw new Refusal(409, `Connect your ${providerChoice(org)} account first.`);
    await queue(pollJobs((await paymentOrg(org.id)).connections));
    return "The comparison has started.";
  });
}
