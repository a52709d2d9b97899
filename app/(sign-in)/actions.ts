"use server";

import { headers } from "next/headers";
import { act } from "@/app/_edge/actions";
import { addressOf } from "@/app/_edge/http";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { askForLink, followLink } from "@/lib/auth/set-password";

export async function askForResetAction(input: FormInput): Promise<ActionResult> {
  return act(input, async () => {
    await askForLink(input, addressOf(await headers()));
    return { redirect: "/login?notice=reset-sent" };
  });
}

export async function followLinkAction(input: FormInput): Promise<ActionResult> {
  return act(input, async ({ token = "", password = "" }) => {
    await followLink(token, password);
    return { redirect: "/login?notice=ready" };
  });
}
