"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { correctDeposit, depositGifts } from "@/lib/books/deposits/change-deposit";
import { saveAccounts } from "@/lib/books/deposits/save-accounts";
import { isUuid } from "@/lib/input/text";

export async function correctDepositAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", (member) =>
    correctDeposit(member, input.id ?? "", input).then(() => "The deposit is corrected."),
  );
}

/** Each ticked gift is a field named by its id. */
export async function depositGiftsAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) => ({
    message: "The deposit is made.",
    redirect: `/dashboard/deposits/${await depositGifts(member, member.org, Object.keys(input).filter(isUuid), input)}`,
  }));
}

export async function saveAccountsAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", (member) =>
    saveAccounts(member, input).then(() => "The accounts are saved."),
  );
}
