"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { saveFundPage } from "@/lib/records/funds/fund-page";
import { saveFund, setFundState } from "@/lib/records/funds/funds";

export async function saveFundAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", (member) =>
    saveFund(member, input.id ?? "", input).then(() => "The fund is saved."),
  );
}

export async function setFundStateAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", (member) =>
    setFundState(member, input.id ?? "", input.state ?? "").then(() => "The giving page is updated."),
  );
}

export async function saveFundPageAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", (member) =>
    saveFundPage(member, input.id ?? "", input).then(() => "The fund’s page is updated."),
  );
}
