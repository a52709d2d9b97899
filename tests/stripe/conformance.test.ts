import { afterAll } from "vitest";
import { setEnv } from "@/lib/platform/env";
import { stripe } from "@/lib/providers/stripe/provider";
import { signed } from "@/simulator/stripe/events";
import { createStripeSimulator } from "@/simulator/stripe/server";
import { createStripeWorld } from "@/simulator/stripe/state";
import { describeConformance } from "../ports/conformance";
import { ACCOUNTS, unique } from "../support/client";
import { stack } from "../support/org";
import { serve } from "../support/stack";
import { newStripeAccount, payOnPage, STRIPE_CARDS } from "../support/stripe";

const world = createStripeWorld();
const simulator = await serve(createStripeSimulator(world));
setEnv({ GATEWAY_ALLOWED_ORIGINS: simulator.url });
afterAll(simulator.close);

const CALLS = {
  charge: "confirmIntent",
  refund: "createRefund",
  debit: "confirmIntent",
  capture: "captureIntent",
};

describeConformance(stripe, async () => {
  const account = await newStripeAccount(simulator.url);
  // Short pages, so that every list is paged.
  await account.control("settings", { events: "hold", maxPageSize: 1, rateLimit: 10_000 });
  const { config } = account;
  const troubles = {
    "wrong secret": { secretKey: "sk_test_wrong" },
    unreachable: { baseUrl: stack.urls.dead },
  };
  const connect = (trouble?) => stripe.connect({ config: { ...config, ...troubles[trouble] } });
  const own = world.accounts[account.id];
  return {
    ...{ config, connect },
    token: async (kind) => (await connect().hosted.testCard(kind)).value,
    loseReply: (call) => account.fault({ call: CALLS[call], when: "after", action: "drop" }),
    netCents: async () =>
      (await account.paid()).reduce(
        (sum, charge) => sum + charge.amount_captured - charge.amount_refunded,
        0,
      ),
    settle: () => account.control("settle"),
    passDays: (days) => account.control("clock", { days }),
    pay: (url, kind) =>
      payOnPage(
        url,
        { approved: STRIPE_CARDS.visa, declined: STRIPE_CARDS.declined, bank: ACCOUNTS.good }[kind],
      ),
    async bankToken(number) {
      const { hosted } = connect();
      const urls = { successUrl: "https://give.example.org/thanks", cancelUrl: "https://give.example.org/" };
      const asked = {
        ...urls,
        id: unique("S"),
        email: "pat@example.org",
        expiresAt: new Date(Date.now() + 3_600_000),
      };
      const { url, sessionId } = (await hosted.openSession({ ...asked, savesCard: true, byBank: true }))
        .value;
      await payOnPage(url, number);
      return (await hosted.readSession(sessionId)).value.card.token;
    },
    events: async () =>
      own.outbox
        .map((event) => signed(own, event))
        .map(({ body, signature }) => ({
          body: Buffer.from(body),
          headers: new Headers({ "Stripe-Signature": signature }),
        })),
    dispute: (payment_intent, action) => account.control("disputes", { payment_intent, action }),
  };
});
