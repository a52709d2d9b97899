// An organization that takes debits and holds, at either provider, behind one face.
import { randomUUID } from "node:crypto";
import { dayIn } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { accountBody, call, newDonor } from "./client";
import { moveClocks } from "./clocks";
import { APP, newOrg, stack } from "./org";
import { payOnPage } from "./stripe";
import { newStripeOrg } from "./stripe-org";

export const today = () => dayIn("America/New_York");

function face(org, provider, own) {
  return {
    ...{ org, provider, ...own },
    /** Moves this process's clock and the simulator's. To the installation's own worker, nothing is ever due. */
    async pass(days: number, works = true) {
      await moveClocks(provider, days);
      return works && org.reconcile();
    },
    settle: () => provider.control("settle").then(org.reconcile),
    shown: async (id: string) => (await org.api("GET", `/donations/${id}`)).body,
    statuses: async () => (await org.gifts()).map(({ status }) => status),
    kinds: async () => (await org.attention()).map(({ kind }) => kind).sort(),
    totalCents: async () =>
      Number(
        (await db().givingTotal.aggregate({ where: { orgId: org.id }, _sum: { netCents: true } }))._sum
          .netCents,
      ),
    deposits: async () => (await org.api("GET", "/deposits")).body.data,
    async holdFrom(minCents: number) {
      const { id: connectionId } = await org.main();
      await db().connection.update({ where: { id: connectionId }, data: { holdsProved: true } });
      return org.api("PUT", "/routing-rules", { rules: [{ when: { minCents }, connectionId, hold: true }] });
    },
  };
}

export async function atSyntch({ renewals = "gateway", baseUrl = stack.urls.proxy, bankDebits = true } = {}) {
  const org = await newOrg({ gateway: false, baseUrl, mode: "production" });
  await org.configure({ renewals, bankDebits });
  const { merchant } = org;
  const tokenize = (number?: string, more = {}, headers = {}) =>
    call(`${APP}/api/payment/syntch-tokenize-bank`, {
      body: { ...accountBody(org.id, number), ...more },
      headers,
    });
  const send = async (request) => ({ ...(await org.donate(request)).body, request });
  const approved = async (...types: string[]) =>
    (await merchant.ledger()).transactions.filter(({ type, code }) => code === 0 && types.includes(type));
  return face(org, merchant, {
    tokenize,
    calls: { debit: "debit", capture: "capture", release: "void" },
    debit: async (number?: string, more = {}) =>
      send({
        ...{
          orgId: org.orgId,
          amount: "25.00",
          idempotencyKey: randomUUID(),
          donor: newDonor(),
          bankAuthorized: true,
        },
        token: (await tokenize(number)).body.token,
        ...more,
      }),
    byCard: async (more = {}) => send(await org.request(more)),
    debits: async () => (await approved("Sale", "RepeatSale")).map(({ cents }) => cents),
    captured: async () => (await approved("Capture")).map(({ cents }) => cents),
    openHolds: async () =>
      (await approved("Authorization")).filter(({ voided, captured }) => !voided && !captured).length,
    sendBack: (pnRef: string, lacksFunds: boolean) =>
      merchant.control("returns", { pnRef, code: lacksFunds ? "R01" : "R10" }),
    refill: (token: string) => merchant.control("cards", { token, hasFunds: true }),
  });
}

export async function atStripe({ events = "drop" } = {}) {
  const org = await newStripeOrg({ events, mode: "live", config: { bankDebits: true } });
  const { stripe } = org;
  const intents = async () => (await stripe.ledger()).payment_intent;
  return face(org, stripe, {
    calls: { debit: "confirmIntent", capture: "captureIntent", release: "cancelIntent" },
    debit: (number = "000123456789", more = {}) => org.pay({ bankAuthorized: true, ...more }, number),
    byCard: org.pay,
    debits: async () => (await stripe.ledger()).charge.map(({ amount }) => amount),
    captured: async () => (await intents()).map(({ amount_received }) => amount_received).filter(Boolean),
    openHolds: async () => (await intents()).filter(({ status }) => status === "requires_capture").length,
    sendBack: (payment_intent: string, lacksFunds: boolean) =>
      stripe.control("returns", {
        payment_intent,
        code: lacksFunds ? "insufficient_funds" : "debit_not_authorized",
      }),
    refill: (token: string) =>
      stripe.control("cards", { payment_method: token.split("/")[1], decline: null }),
    payOnPage,
  });
}
