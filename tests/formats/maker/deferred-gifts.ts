// Bank debits and holds, at both providers.
import { accountBody, ACCOUNTS, call, MONTHLY } from "../../support/client";
import { APP } from "./site";
import { pay } from "./stripe-gifts";

export async function debit(org, donor: string, account = ACCOUNTS.good, more = {}) {
  const body = accountBody(org.id, account);
  const { token } = (await call(`${APP}/api/payment/syntch-tokenize-bank`, { body })).body;
  return org.donate(donor, { token, bankAuthorized: true, ...more });
}

/** Gives those that will settle, and come back later. */
export async function startDebits(org) {
  await debit(org, "settled");
  await debit(org, "closed", ACCOUNTS.closed, MONTHLY);
  await pay(org, "banked", { bankAuthorized: true, ...MONTHLY }, ACCOUNTS.good);
  return {
    recorded: await debit(org, "recorded"),
    recurring: await debit(org, "revoked", ACCOUNTS.good, MONTHLY),
  };
}

export const hold = (org, donor: string) => org.give(donor, { amount: "600" });

export async function endHolds(org) {
  const captured = await hold(org, "captured");
  await org.api("POST", `/donations/${captured.donationId}/capture`, { amountCents: 55_000 });
  const released = await pay(org, "released", { amount: "700" });
  await org.api("POST", `/donations/${released.id}/release`, {});
  await hold(org, "lapsed");
}
