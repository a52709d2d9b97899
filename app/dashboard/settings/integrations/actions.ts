"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { createApiKey, revokeApiKey } from "@/lib/auth/api-keys";
import { addEndpoint, removeEndpoint, resendDelivery } from "@/lib/api/webhooks/endpoints";

export async function createApiKeyAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "owner", async (member) => ({
    message: "Copy this key now. It won’t be shown again.",
    secret: await createApiKey(member, {
      name: input.name,
      readOnly: Boolean(input.readOnly),
      canManage: Boolean(input.canManage),
    }),
  }));
}

export async function revokeApiKeyAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "owner", (member) =>
    revokeApiKey(member, input.id ?? "").then(() => "The key is revoked."),
  );
}

export async function addWebhookAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "owner", async (member) => ({
    message: "Copy this signing secret now. It won’t be shown again.",
    secret: await addEndpoint(member, input.url ?? ""),
  }));
}

export async function removeWebhookAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "owner", (member) =>
    removeEndpoint(member, input.id ?? "").then(() => "The webhook is removed."),
  );
}

export async function resendWebhookAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "owner", (member) =>
    resendDelivery(member, input.id ?? "").then(() => "It is being sent again."),
  );
}
