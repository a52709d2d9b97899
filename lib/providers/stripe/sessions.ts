import type Stripe from "stripe";
import { z } from "zod";
import { addressProblem } from "@/lib/platform/address-guard";
import { gatewayOrigins } from "@/lib/platform/env";
import type { NewSession, Session } from "@/lib/ports/hosted";
import { ok, unknown, type Outcome } from "@/lib/ports/outcomes";
import { mapOutcome, request } from "./request";
import type { Client } from "./transport";
import {
  cardOf,
  id,
  idOrObject,
  intent,
  partsOfToken,
  paymentMethod,
  saleOf,
  stageOf,
  tokenOf,
  withId,
} from "./wire";

function paramsOf(asked: NewSession): Stripe.Checkout.SessionCreateParams {
  const { payment, savesCard, replaces, terms, byBank } = asked;
  const common: Stripe.Checkout.SessionCreateParams = {
    client_reference_id: asked.id,
    // Wallets count as cards.
    allowed_payment_method_types: [byBank ? "us_bank_account" : "card"],
    // By signing in to the bank. Small test deposits would leave the gift waiting on its donor for days.
    payment_method_options: byBank ? { us_bank_account: { verification_method: "instant" } } : undefined,
    success_url: asked.successUrl,
    cancel_url: asked.cancelUrl,
    expires_at: Math.floor(asked.expiresAt.getTime() / 1000),
    custom_text: terms ? { submit: { message: terms } } : undefined,
    // Anybody can type any address, so it never picks a customer, whose saved cards the page could show.
    ...(replaces
      ? { customer: partsOfToken(replaces).customer }
      : { customer_email: asked.email, customer_creation: savesCard ? "always" : undefined }),
  };
  if (!payment) return { ...common, mode: "setup", currency: "usd" };
  return {
    ...common,
    mode: "payment",
    submit_type: "donate",
    adaptive_pricing: { enabled: false },
    line_items: [
      {
        quantity: 1,
        price_data: {
          currency: "usd",
          unit_amount: payment.amountCents,
          product_data: { name: payment.title },
        },
      },
    ],
    payment_intent_data: {
      description: payment.title,
      metadata: { invoice_number: payment.invoiceNumber, source: "Almoner" },
      capture_method: asked.holds ? "manual" : undefined,
      setup_future_usage: savesCard ? "off_session" : undefined,
    },
  };
}

/** Donors are sent there. */
const pageUrl = z.url().refine((url) => URL.canParse(url) && !addressProblem(new URL(url), gatewayOrigins()));

export async function openSession(
  client: Client,
  asked: NewSession,
): Promise<Outcome<{ sessionId: string; url: string }>> {
  const made = await request(client, z.object({ id, url: pageUrl }), (stripe) =>
    stripe.checkout.sessions.create(paramsOf(asked), {
      idempotencyKey: `session:${asked.id}${asked.replaces ? ":known" : ""}`,
    }),
  );
  if (made.kind === "declined" && made.gone && asked.replaces)
    return openSession(client, { ...asked, replaces: undefined });
  return mapOutcome(made, ({ id: sessionId, url }) => ({ sessionId, url }));
}

const session = z.object({
  mode: z.string(),
  status: z.enum(["open", "complete", "expired"]),
  payment_status: z.string(),
  amount_total: z.int().nullish(),
  currency: z.string().nullish(),
  customer: idOrObject,
  payment_intent: intent.nullish(),
  setup_intent: z.object({ status: z.string(), payment_method: paymentMethod.nullish() }).nullish(),
});

export async function readSession(client: Client, sessionId: string): Promise<Outcome<Session>> {
  const read = await request(client, session, (stripe) =>
    stripe.checkout.sessions.retrieve(sessionId, {
      expand: ["payment_intent.latest_charge", "setup_intent.payment_method"],
    }),
  );
  if (read.kind !== "ok") return read;
  const {
    mode,
    status,
    payment_status: paid,
    customer,
    payment_intent: payment,
    setup_intent: setup,
  } = read.value;
  if (status !== "complete") return ok({ status });
  const tokenFor = (method?: string | null): string | undefined =>
    customer && method ? tokenOf(customer, method) : undefined;

  if (mode === "setup") {
    if (setup?.status !== "succeeded") return ok({ status: "open" });
    const token = tokenFor(setup.payment_method?.id);
    return token
      ? ok({ status, card: { ...cardOf(setup.payment_method), token } })
      : unknown("unreadable", "no saved card");
  }
  const [stage, sale] = payment ? [stageOf(payment), saleOf(payment)] : [];
  if (!payment || !sale?.approved || (paid !== "paid" && !stage)) return ok({ status: "open" });
  const latest = payment.latest_charge;
  const [cents, currency] = [
    read.value.amount_total ?? payment.amount,
    read.value.currency ?? payment.currency,
  ];
  if (cents !== payment.amount || currency !== payment.currency)
    return unknown("unreadable", "the session and its payment differ");
  return ok({
    status,
    card: { ...cardOf(latest?.payment_method_details), token: tokenFor(payment.payment_method) },
    payment: {
      transactionId: payment.id,
      amountCents: payment.amount,
      currency: payment.currency.toUpperCase(),
      at: latest?.created ?? payment.created,
      isReversed: Boolean(latest?.amount_refunded || latest?.disputed || sale.returned),
      ...(stage && { stage, hasMoved: sale.settled || sale.voided, lapsesAt: sale.lapsesAt }),
    },
  });
}

export async function expireSession(client: Client, sessionId: string): Promise<Outcome<null>> {
  return mapOutcome(
    await request(client, withId, (stripe) => stripe.checkout.sessions.expire(sessionId)),
    () => null,
  );
}
