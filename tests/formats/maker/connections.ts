// The main Syntch merchant keeps contracts. The school's is on Almoner's schedule, and Stripe takes missions.
import { call, CARDS, EXPIRY_YEAR, newMerchant } from "../../support/client";
import { newStripeAccount } from "../../support/stripe";
import { MERCHANT } from "../made-with";
import { APP, fileOf, run, urls, waitForRow } from "./site";

export const syntchConfig = (credentials: object, more = {}) => ({
  ...credentials,
  paymentMode: "production",
  baseUrl: `${urls.syntch}/api`,
  ...more,
});

export function setMainConnection(org, config: object) {
  const text = JSON.stringify({ payment_gateway: "syntch", payment_gateway_config: config });
  return run("org", "gateway", org.slug, "--file", fileOf("gateway.json", text));
}

export async function addConnection(org, provider: string, name: string, config: object) {
  return (await org.api("POST", "/connections", { provider, name, config })).id;
}

/** Holds can't be routed to a Syntch merchant until the checklist has made one there. */
async function runChecklist(org) {
  const reply = await call(`${APP}/dashboard/settings/checklist?orgId=${org.id}`, {
    body: {
      cardNumber: CARDS.visa,
      cardExpiry: `12/${EXPIRY_YEAR}`,
      cardCvv: "123",
      cardZip: "30101",
      confirmed: "on",
    },
    headers: { Cookie: org.cookie, Origin: APP },
  });
  if (reply.status !== 200) throw new Error(`The checklist: ${reply.text}`);
}

/** Gives the controls of each account. */
export async function connect(org) {
  const main = await newMerchant(urls.syntch, MERCHANT);
  await main.control("settings", { allowDuplicates: true });
  await setMainConnection(org, syntchConfig(MERCHANT, { bankDebits: true }));
  main.connectionId = (await waitForRow("SELECT id FROM connections WHERE credentials = 'active'")).id;
  await runChecklist(org);

  const school = await newMerchant(urls.syntch);
  const ownSchedule = syntchConfig(school.credentials, { renewals: "almoner" });
  school.connectionId = await addConnection(org, "syntch", "School", ownSchedule);

  const stripe = await newStripeAccount(urls.stripe, "live");
  stripe.connectionId = await addConnection(org, "stripe", "Missions", {
    ...stripe.config,
    bankDebits: true,
  });
  await stripe.control("webhook", { url: `${APP}/api/hooks/${stripe.connectionId}` });
  await stripe.control("settings", { events: "deliver", rateLimit: 10_000 });

  const retired = await newMerchant(urls.syntch);
  const retiredId = await addConnection(org, "syntch", "Retired", syntchConfig(retired.credentials));
  await org.act("setConnectionStateAction", { id: retiredId, state: "inactive" });

  const { missions, relief, school: schoolFund } = org.funds;
  await org.api("PUT", "/routing-rules", {
    rules: [
      { when: { fundId: missions, minCents: 50_000 }, connectionId: stripe.connectionId, hold: true },
      { when: { fundId: missions }, connectionId: stripe.connectionId },
      { when: { fundId: relief }, connectionId: stripe.connectionId },
      {
        when: { fundId: schoolFund },
        connectionId: school.connectionId,
        fallbackConnectionId: main.connectionId,
      },
      {
        when: { minCents: 50_000, maxCents: 1_000_000, method: "card" },
        connectionId: main.connectionId,
        hold: true,
      },
      { when: { recurring: true }, connectionId: main.connectionId },
    ],
  });
  return { main, school, stripe };
}
