"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { switchGiving } from "@/lib/records/orgs/save-settings";

export async function switchGivingAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "finance", async (member) => {
    await switchGiving(member, member.org, input.to === "on");
    return input.to === "on" ? "Giving is on." : "Giving is off. The giving page says so.";
  });
}
