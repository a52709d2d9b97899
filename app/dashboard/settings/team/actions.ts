"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { changeRole, invite, removeMember } from "@/lib/auth/team";

export async function inviteAction(input: FormInput): Promise<ActionResult> {
  return asMember(
    input,
    "owner",
    async (member) => `An invitation is on its way to ${await invite(member, input)}.`,
  );
}

export async function changeRoleAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "owner", (member) => changeRole(member, input).then(() => "The role is changed."));
}

export async function removeMemberAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "owner", (member) =>
    removeMember(member, input).then(() => "They no longer have access."),
  );
}
