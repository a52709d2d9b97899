// The organization's details, funds, pictures, team, keys and webhooks.
import { TOTP } from "otpauth";
import sharp from "sharp";
import { call } from "../../support/client";
import { OWNER } from "../made-with";
import { lastPartOf, must, today } from "./organization";
import { APP, run, select, urls } from "./site";

async function upload(org, route: string, id = "") {
  const picture = sharp({ create: { width: 120, height: 63, channels: 3, background: "#1f6354" } });
  const reply = await fetch(`${APP}/dashboard/${route}?orgId=${org.id}&id=${id}`, {
    method: "POST",
    body: await picture.png().toBuffer(),
    headers: { Cookie: org.cookie, Origin: APP },
  });
  if (!reply.ok) throw new Error(`${route}: ${await reply.text()}`);
}

export async function describeOrganization(org) {
  await org.act("saveProfileAction", {
    name: "Format Chapel",
    timeZone: "America/New_York",
    ein: "00-0000000",
    mailingAddress: "1 Example Way\nAcworth, GA 30101",
    contactEmail: "office@example.org",
    religiousWording: "on",
  });
  await org.act("saveGivingPageAction", {
    message: "Thank you for giving.",
    story: "A made-up chapel.\nIt has a “story”.",
    accentColor: "#334488",
    presetCents: "20, 50, 100",
    minCents: "2",
    maxCents: "20000",
    offerFeeCover: "on",
    feeBasisPoints: "2.5",
    feeFixedCents: "0.25",
    bankFeeBasisPoints: "0.5",
    bankFeeFixedCents: "0.10",
    bankFeeCapCents: "4",
    embedOrigins: "https://www.example.org",
  });
  await upload(org, "settings/logo");
  await upload(org, "settings/picture");
}

export async function addFunds(org) {
  for (const name of ["Roof", "Missions", "Relief", "School", "Camp", "Organ"]) {
    const fund = await org.api("POST", "/funds", { name, deductible: name !== "Camp" });
    org.funds[name.toLowerCase()] = fund.id;
  }
  const { roof, organ } = org.funds;
  const page = { description: "It leaks.", goalCents: "5000", goalFrom: today() };
  await org.act("saveFundPageAction", { id: roof, ...page });
  await upload(org, "funds/picture", roof);
  await org.act("setFundStateAction", { id: organ, state: "closed" });
}

export async function addTeam(org) {
  for (const role of ["finance", "viewer", "counter"]) {
    const invitee = ["--email", `${role}@example.org`, "--role", role];
    const { setupUrl } = (await run("org", "invite", org.slug, ...invitee, "--json")).json();
    await must("followLinkAction", { token: lastPartOf(setupUrl), password: OWNER.password });
  }
  const notices = { gifts: "large", largeFrom: "400", notifyRecurring: "on", notifyWeekly: "on" };
  await org.act("saveNoticesAction", notices);
}

export async function addKeys(org) {
  await org.act("createApiKeyAction", { name: "Reports", readOnly: "on" });
  await org.act("createApiKeyAction", { name: "Retired" });
  const [{ id }] = await select("SELECT id FROM api_keys WHERE name = 'Retired'");
  await org.act("revokeApiKeyAction", { id });
}

export async function addWebhooks(org) {
  for (const route of ["working", "broken"])
    await org.act("addWebhookAction", { url: `${urls.hooks}/${route}` });
}

/** An invitation, a password reset and a donor's link, none of them followed. */
export async function leaveLinks(org) {
  await org.act("inviteAction", { email: "treasurer@example.org", role: "finance" });
  await must("askForResetAction", { email: "viewer@example.org" });
  await must("askForDonorLinkAction", { slug: org.slug, email: "active@example.org" });
}

/** Gives the owner's secret. */
export async function turnOnTwoStep(org) {
  await org.act("beginTwoStepAction");
  const account = await call(`${APP}/dashboard/account`, { method: "GET", headers: { Cookie: org.cookie } });
  const [, secret] = /<code>([A-Z2-7]+)<\/code>/.exec(account.text);
  const code = new TOTP({ secret }).generate();
  await org.act("confirmTwoStepAction", { code, currentPassword: OWNER.password });
  return secret;
}
