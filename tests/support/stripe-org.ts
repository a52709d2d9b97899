import { saveGateway } from "@/lib/connections/setup/save-connection";
import { call } from "./client";
import { APP, newOrg, stack } from "./org";
import { until } from "./processes";
import { hostedGift, newStripeAccount, payOnPage } from "./stripe";

/** An organization whose main connection is Stripe. Its events are dropped unless a test asks for them. It may share another's `account`. */
export async function newStripeOrg({
  events = "drop",
  mode = "test",
  config = {},
  account = undefined,
} = {}) {
  const org = await newOrg({ gateway: false });
  const stripe = account ?? (await newStripeAccount(stack.urls.stripe, mode));
  const connectionId = await saveGateway(org.actor, {
    gateway: "stripe",
    config: { ...stripe.config, ...config },
  });
  const hook = `${APP}/api/hooks/${connectionId}`;
  await stripe.control("webhook", { url: hook });
  await stripe.control("settings", { events, rateLimit: 10_000 });
  await until(async () => (await org.status()).credentials === "active", "the key to be checked");

  async function begin(more = {}) {
    const request = hostedGift(org.id, more);
    const reply = await org.donate(request);
    return { ...reply.body, request, httpStatus: reply.status };
  }
  /** Pays, and comes back. Gives what the same request then answers, with the thank-you page. */
  async function pay(more = {}, card?: string) {
    const { redirectUrl, request } = await begin(more);
    const { text } = await call(await payOnPage(redirectUrl, card), { method: "GET" });
    return { ...(await org.donate(request)).body, request, page: text };
  }
  return { ...org, stripe, connectionId, hook, begin, pay };
}
