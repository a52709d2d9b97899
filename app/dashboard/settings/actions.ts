"use server";

import { asMember } from "@/app/_edge/actions";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { verifyGateway } from "@/lib/connections/accounts/verify-gateway";
import {
  saveGateway,
  strandedWarning,
  visibleConfig,
  withGateway,
  type GatewaySettings,
} from "@/lib/connections/accounts/save-gateway";
import { saveGivingPage, saveProfile } from "@/lib/records/orgs/save-settings";
import type { Organization } from "@/lib/platform/db";
import { invalidField, Refusal } from "@/lib/platform/refusal";

/** Fields that the form doesn't have stay as they are. */
function settingsFrom(
  org: Organization,
  { baseUrl, username, password, merchantKey, processorId, isSandbox }: FormInput,
): GatewaySettings {
  const mode = { isSandbox: Boolean(isSandbox), paymentMode: isSandbox ? "sandbox" : "production" };
  return {
    gateway: "syntch",
    config: { ...visibleConfig(org), ...mode, baseUrl, username, password, merchantKey, processorId },
  };
}

export async function saveGatewayAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "owner", async (member) => {
    const settings = settingsFrom(member.org, input);
    const warning = input.switchAnyway ? null : await strandedWarning(member.org, settings);
    if (warning) throw invalidField("switchAnyway", warning);
    await saveGateway(member, member.org, settings);
    return "The settings are saved.";
  });
}

export async function testConnectionAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "owner", async ({ org }) => {
    const outcome = await verifyGateway(withGateway(org, settingsFrom(org, input)));
    if (outcome.kind !== "ok") throw new Refusal(422, outcome.message);
    return "The connection works: Syntch accepted the sign-in and the merchant key.";
  });
}

export async function saveGivingPageAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "owner", (member) =>
    saveGivingPage(member, member.org, input).then(() => "The giving page is updated."),
  );
}

export async function saveProfileAction(input: FormInput): Promise<ActionResult> {
  return asMember(input, "owner", (member) =>
    saveProfile(member, member.org, input).then(() => "The details are saved."),
  );
}
