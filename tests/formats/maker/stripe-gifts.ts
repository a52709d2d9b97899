// Gifts on Stripe's page, their renewals, refunds and disputes.
import { addDays } from "@/lib/input/days";
import { call } from "../../support/client";
import { payOnPage, sessionOf } from "../../support/stripe";
import { today } from "./organization";
import { select, waitForRow } from "./site";

export const openPage = (org, donor: string, more = {}) =>
  org.donate(donor, { fundId: org.funds.missions, ...more });

/** Pays and comes back. Gives the gift's row, if there is one yet. */
export async function pay(org, donor: string, more = {}, number?: string) {
  const { redirectUrl, donationId } = await openPage(org, donor, more);
  await call(await payOnPage(redirectUrl, number), { method: "GET" });
  return (await select("SELECT * FROM donations WHERE id = $1", donationId))[0];
}

export async function giveOnPage(org, { stripe }) {
  await openPage(org, "abandoned");
  const { redirectUrl } = await openPage(org, "differs");
  await stripe.control("sessions", { id: sessionOf(redirectUrl), amount_total: 100 });
  await payOnPage(redirectUrl);
  await stripe.fault({ call: "createSession", when: "after", action: "drop" });
  await openPage(org, "pageless");

  const gift = await pay(org, "hosted");
  await org.api("POST", `/donations/${gift.id}/refunds`, { amountCents: 300 });
  const refund = await stripe.control("refunds", { payment_intent: gift.transaction_id, amount: 500 });
  await waitForRow("SELECT FROM refunds WHERE transaction_id = $1", refund.id);
  await stripe.control("fail-refund", { id: refund.id });
}

export async function dispute(org, { stripe }) {
  const histories = {
    inquiry: ["inquire"],
    closed: ["inquire", "won"],
    open: ["open"],
    won: ["open", "won"],
    lost: ["open", "lost"],
  };
  const allocations = [
    { fundId: org.funds.missions, amount: "15" },
    { fundId: org.funds.relief, amount: "10" },
  ];
  for (const [status, actions] of Object.entries(histories)) {
    const gift = await pay(org, `dispute-${status}`, status === "lost" ? { allocations } : {});
    for (const action of actions)
      await stripe.control("disputes", { payment_intent: gift.transaction_id, action });
    await waitForRow("SELECT FROM donations WHERE id = $1 AND dispute = $2", gift.id, status);
  }
  await stripe.control("settle");
}

/** Gives the id of one that stays active. */
export async function startRenewals(org, { stripe }) {
  const every = (frequency: string) => ({ isRecurring: true, frequency });
  const declines = { stolen: "stolen_card", unconfirmed: "authentication_required" };
  for (const [donor, decline] of Object.entries(declines)) {
    const gift = await pay(org, donor, every("weekly"));
    await stripe.control("cards", { payment_method: gift.card_token.split("/")[1], decline });
  }
  await pay(org, "twice", { ...every("twice_monthly"), startDate: addDays(today(), 3) });
  return (await pay(org, "renewing", every("monthly"))).recurring_gift_id;
}
