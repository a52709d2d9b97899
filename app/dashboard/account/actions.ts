"use server";

import { asMember, asUser } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { saveNotices } from "@/lib/auth/notices";
import { setPassword } from "@/lib/auth/set-password";
import { confirmPassword } from "@/lib/auth/sign-in";
import { beginTwoStep, confirmTwoStep, endTwoStep } from "@/lib/auth/two-step";

export async function changePasswordAction(input: FormInput): Promise<ActionResult> {
  return asUser(input, async (user) => {
    await confirmPassword(user, input.currentPassword ?? "");
    await setPassword(user.email, input.password ?? "");
    return { redirect: "/login?notice=password-changed" };
  });
}

export async function beginTwoStepAction(input: FormInput): Promise<ActionResult> {
  return asUser(input, (user) => beginTwoStep(user).then(() => ({})));
}

export async function confirmTwoStepAction(input: FormInput): Promise<ActionResult> {
  return asUser(input, async (user) => {
    await confirmPassword(user, input.currentPassword ?? "");
    const codes = await confirmTwoStep(user, input.code ?? "");
    return {
      message:
        "Two-step sign-in is on. Keep these recovery codes safe: each works once, and they won’t be shown again.",
      secret: codes.join("\n"),
    };
  });
}

export async function endTwoStepAction(input: FormInput): Promise<ActionResult> {
  return asUser(input, async (user) => {
    await confirmPassword(user, input.currentPassword ?? "");
    await endTwoStep(user);
    return "Two-step sign-in is off.";
  });
}

export async function saveNoticesAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "viewer", (member) =>
    saveNotices(member, input).then(() => "Your choices are saved."),
  );
}
