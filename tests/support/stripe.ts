// An account at the Stripe simulator, and a donor's browser at its hosted page.
import { randomUUID } from "node:crypto";
import { call, unique } from "./client";

export const STRIPE_CARDS = {
  visa: "4242424242424242",
  mastercard: "5555555555554444",
  declined: "4000000000000002",
  needsConfirming: "4000002760003184",
};

export async function newStripeAccount(url: string, mode = "test") {
  const keys = { secretKey: unique(`sk_${mode}_`), webhookSecret: unique("whsec_") };
  const { account: id } = (await call(`${url}/control/accounts`, { body: keys })).body;
  const control = async (name: string, body = {}, method = "POST") => {
    const reply = await call(`${url}/control/${name}?account=${id}`, {
      method,
      body: method === "POST" ? body : undefined,
    });
    if (reply.status !== 200) throw new Error(reply.text);
    return reply.body;
  };
  const ledger = () => control("ledger", {}, "GET");
  return {
    ...{ id, keys, control, ledger },
    config: { ...keys, baseUrl: url },
    fault: (fault) => control("faults", fault),
    clearFaults: () => control("faults", {}, "DELETE"),
    requests: async (name?: string) =>
      (await control("requests", {}, "GET")).filter((request) => !name || request.call === name),
    paid: async () => (await ledger()).charge.filter((charge) => charge.paid),
  };
}

/** Gives where the page sends the donor next, or undefined when it takes no payment. */
export async function payOnPage(url: string, number = STRIPE_CARDS.visa, expiry = "12/49") {
  const reply = await fetch(url, {
    method: "POST",
    body: new URLSearchParams({ number, expiry, name: "Card Holder" }),
    redirect: "manual",
  });
  await reply.text();
  return reply.headers.get("location") ?? undefined;
}

export const sessionOf = (url: string) => url.split("/").at(-1);

export function hostedGift(orgId, more = {}) {
  const donor = { firstName: "Test", lastName: "Donor", email: `${unique("donor")}@example.org` };
  return { orgId: String(orgId), amount: "25.00", idempotencyKey: randomUUID(), donor, ...more };
}
