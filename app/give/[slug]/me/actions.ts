"use server";

import { cookies, headers } from "next/headers";
import { act } from "@/app/_edge/actions";
import { CHOSEN_DONOR_COOKIE, DONOR_COOKIE, requireDonor } from "@/app/_edge/donor";
import { addressOf } from "@/app/_edge/http";
import { setCookie } from "@/app/_edge/session";
import type { ActionResult, FormInput } from "@/components/ui/action";
import { closeDonorSession, openDonorSession } from "@/lib/auth/donor-session";
import { askForLink } from "@/lib/auth/set-password";
import { updateOwnDetails } from "@/lib/records/donors/correct-donor";
import type { Actor } from "@/lib/records/history/audit";
import { DONOR } from "@/lib/records/history/record-event";
import { orgBySlug } from "@/lib/records/orgs/find-org";
import type { Donor, Organization, RecurringGift } from "@/lib/platform/db";
import { cancellationSentence, cancelRecurringGift } from "@/lib/giving/recurring/cancel-recurring-gift";
import { changeRecurringGift } from "@/lib/giving/recurring/change-recurring-gift";
import type { FromDonor } from "@/lib/giving/recurring/debit-consent";
import { recurringGiftById } from "@/lib/giving/recurring/recurring-gift";
import { openCardPage } from "@/lib/giving/hosted/change-card";
import { confirmNumber, subscribe, unsubscribe } from "@/lib/messages/texts/subscriptions";
import { refuseOnStandby } from "@/lib/platform/standby";
import { donorPageUrl } from "@/lib/records/orgs/links";

function withOwnGift(
  input: FormInput,
  work: (actor: Actor, gift: RecurringGift, from: FromDonor) => Promise<string | { redirect: string }>,
): Promise<ActionResult> {
  return act(input, async ({ slug = "", id = "" }) => {
    const { org, donor } = await requireDonor(slug);
    await refuseOnStandby();
    const from = { address: addressOf(await headers()), authorized: input.bankAuthorized === "on" };
    return work({ orgId: org.id, name: DONOR }, await recurringGiftById(org.id, id, donor.id), from);
  });
}

function asDonor(
  input: FormInput,
  work: (donor: Donor, address: string, org: Organization) => Promise<string>,
): Promise<ActionResult> {
  return act(input, async ({ slug = "", donorId }) => {
    const { org, donor } = await requireDonor(slug, donorId);
    await refuseOnStandby();
    return work(donor, addressOf(await headers()), org);
  });
}

export async function askForDonorLinkAction(input: FormInput): Promise<ActionResult> {
  return act(input, async ({ slug = "" }) => {
    await askForLink(input, addressOf(await headers()), (await orgBySlug(slug)).id);
    return { redirect: `/give/${slug}/me?sent=1` };
  });
}

export async function enterAction(input: FormInput): Promise<ActionResult> {
  return act(input, async ({ slug = "", token = "" }) => {
    await setCookie(
      DONOR_COOKIE,
      await openDonorSession((await orgBySlug(slug)).id, token),
      `/give/${slug}/me`,
    );
    return { redirect: `/give/${slug}/me` };
  });
}

export async function leaveAction(input: FormInput): Promise<ActionResult> {
  return act(input, async () => {
    await closeDonorSession((await cookies()).get(DONOR_COOKIE)?.value ?? "");
    return "You are signed out.";
  });
}

export async function changeOwnGiftAction(input: FormInput): Promise<ActionResult> {
  return withOwnGift(input, (actor, gift, from) => changeRecurringGift(actor, gift, input, from));
}

export async function openOwnCardPageAction(input: FormInput): Promise<ActionResult> {
  return withOwnGift(input, async (actor, gift, from) => ({
    redirect: await openCardPage(
      actor,
      gift,
      input.kind === "confirm",
      donorPageUrl({ slug: input.slug ?? "" }),
      from,
    ),
  }));
}

export async function cancelOwnGiftAction(input: FormInput): Promise<ActionResult> {
  return withOwnGift(input, async (actor, gift) =>
    cancellationSentence(await cancelRecurringGift(actor, gift)),
  );
}

export async function saveOwnDetailsAction(input: FormInput): Promise<ActionResult> {
  return asDonor(input, (donor) => updateOwnDetails(donor, input).then(() => "Your details are saved."));
}

export async function askForTextsAction(input: FormInput): Promise<ActionResult> {
  return asDonor(input, async (donor, address, org) =>
    (await subscribe(org, donor, input, address)) ? "A code is on its way." : "Your choice is saved.",
  );
}

export async function confirmNumberAction(input: FormInput): Promise<ActionResult> {
  return asDonor(input, (donor, address) =>
    confirmNumber(donor, input.code ?? "", address).then(() => "Your number is confirmed."),
  );
}

export async function endTextsAction(input: FormInput): Promise<ActionResult> {
  return asDonor(input, (donor, address) => unsubscribe(donor, address).then(() => "Texts are turned off."));
}

export async function showDonorAction(input: FormInput): Promise<ActionResult> {
  return act(input, async ({ slug = "", id = "" }) => {
    await setCookie(CHOSEN_DONOR_COOKIE, (await requireDonor(slug, id)).donor.id, `/give/${slug}/me`);
    return { redirect: `/give/${slug}/me` };
  });
}
