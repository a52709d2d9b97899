import { z } from "zod";
import { emit } from "./events";
import type { Objects, PaymentError } from "./objects";
import { addIntent, attempt, declineOf, methodTypes } from "./payments";
import { amount, integer, metadata, read, StripeFailure } from "./protocol";
import { add, DAY, get, nowOf, type Account } from "./state";

type Session = Objects["checkout.session"];

const lineItem = z.strictObject({
  quantity: integer.min(1),
  price_data: z.strictObject({
    currency: z.string().length(3),
    unit_amount: amount,
    product_data: z.strictObject({ name: z.string().min(1) }),
  }),
});

const SHAPE = {
  mode: z.enum(["payment", "setup"]),
  currency: z.string().length(3).optional(),
  line_items: z.tuple([lineItem]).optional(),
  submit_type: z.enum(["auto", "book", "donate", "pay"]).optional(),
  allowed_payment_method_types: methodTypes,
  payment_method_options: z
    .strictObject({
      us_bank_account: z.strictObject({ verification_method: z.enum(["automatic", "instant"]) }),
    })
    .optional(),
  adaptive_pricing: z.strictObject({ enabled: z.enum(["true", "false"]) }).optional(),
  client_reference_id: z.string().max(200).optional(),
  customer: z.string().optional(),
  customer_email: z.string().includes("@").optional(),
  customer_creation: z.enum(["always", "if_required"]).optional(),
  custom_text: z.strictObject({ submit: z.strictObject({ message: z.string().max(1200) }) }).optional(),
  expires_at: integer.optional(),
  metadata,
  success_url: z.url(),
  cancel_url: z.url().optional(),
  payment_intent_data: z
    .strictObject({
      description: z.string().max(1000).optional(),
      metadata,
      capture_method: z.enum(["automatic", "manual"]).optional(),
      setup_future_usage: z.literal("off_session").optional(),
    })
    .optional(),
};

export function createSession(account: Account, params: unknown, _: string, origin: string): Session {
  const asked = read(params, SHAPE);
  const { mode, line_items: [item] = [], payment_intent_data: payment } = asked;
  // By the caller's clock, which the account's may have been moved away from.
  const life = asked.expires_at ? asked.expires_at - Math.floor(Date.now() / 1000) : DAY;
  const problem = [
    (life < DAY / 48 || life > DAY) && "expires_at must be from 30 minutes to 24 hours away.",
    mode === "payment" && !item && "line_items is required in payment mode.",
    mode === "setup" &&
      (item ?? payment ?? asked.submit_type) &&
      "Setup mode takes no line_items, payment_intent_data or submit_type.",
    asked.customer &&
      (asked.customer_email ?? asked.customer_creation) &&
      "customer can't be given with customer_email or customer_creation.",
  ].find(Boolean);
  if (problem) throw new StripeFailure(400, problem);

  const session = add(account, "checkout.session", {
    ...{
      mode,
      status: "open",
      payment_intent: null,
      setup_intent: null,
      url: null,
      success_url: asked.success_url,
    },
    payment_status: item ? "unpaid" : "no_payment_required",
    amount_total: item ? item.quantity * item.price_data.unit_amount : null,
    currency: item?.price_data.currency ?? asked.currency ?? null,
    client_reference_id: asked.client_reference_id ?? null,
    customer: asked.customer ? get(account, "customer", asked.customer).id : null,
    customer_email: asked.customer_email ?? null,
    customer_creation: asked.customer_creation ?? null,
    cancel_url: asked.cancel_url ?? null,
    submit_type: asked.submit_type ?? null,
    expires_at: nowOf(account) + life,
    metadata: asked.metadata,
    custom_text: { submit: asked.custom_text?.submit ?? null },
  });
  session.url = `${origin}/pay/${session.id}`;
  account.orders[session.id] = {
    title: item?.price_data.product_data.name ?? "Save a card",
    terms: asked.custom_text?.submit.message,
    savesCard: !item || payment?.setup_future_usage !== undefined,
    byBank: asked.allowed_payment_method_types?.includes("us_bank_account"),
    holds: payment?.capture_method === "manual",
    description: payment?.description,
    metadata: payment?.metadata ?? {},
  };
  return session;
}

function end(account: Account, session: Session, status: "complete" | "expired"): Session {
  Object.assign(session, { status, url: null });
  delete account.orders[session.id];
  emit(account, status === "complete" ? "checkout.session.completed" : "checkout.session.expired", session);
  return session;
}

export function expireSession(account: Account, _: unknown, id: string): Session {
  const session = get(account, "checkout.session", id);
  if (session.status !== "open")
    throw new StripeFailure(400, "Only Checkout Sessions with a status of open can be expired.");
  if (session.payment_intent) get(account, "payment_intent", session.payment_intent).status = "canceled";
  return end(account, session, "expired");
}

export function expireOldSessions(account: Account): void {
  for (const id of Object.keys(account.orders))
    if (get(account, "checkout.session", id).expires_at <= nowOf(account)) expireSession(account, {}, id);
}

/** What the hosted page does with a card or an account. After a decline the session stays open. */
export function paySession(
  account: Account,
  session: Session,
  method: Objects["payment_method"],
  name?: string,
): PaymentError | undefined {
  const order = account.orders[session.id];
  if (!order) throw new StripeFailure(400, "This session is no longer open.");
  const email = session.customer ? get(account, "customer", session.customer).email : session.customer_email;
  method.billing_details = { name: name || null, email };
  if (session.mode === "payment") {
    const { description = null, metadata: tags } = order;
    session.payment_intent ??= addIntent(account, {
      amount: session.amount_total ?? 0,
      currency: session.currency ?? "",
      description,
      metadata: tags,
      capture_method: order.holds ? "manual" : "automatic",
      customer: session.customer,
    }).id;
  }
  const intent = session.payment_intent ? get(account, "payment_intent", session.payment_intent) : undefined;
  const error = intent
    ? attempt(account, intent, method, true)
    : account.behaviours[method.id]?.canBeSaved
      ? undefined
      : declineOf(account, method, true);
  if (error) return error;

  if (session.customer_creation === "always")
    session.customer = add(account, "customer", {
      email: session.customer_email,
      name: name || null,
      metadata: {},
    }).id;
  const customer = typeof session.customer === "string" ? session.customer : null;
  if (order.savesCard) method.customer = customer;
  if (intent) Object.assign(intent, { customer, setup_future_usage: order.savesCard ? "off_session" : null });
  else
    session.setup_intent = add(account, "setup_intent", {
      status: "succeeded",
      customer,
      payment_method: method.id,
    }).id;
  if (intent?.status === "succeeded") session.payment_status = "paid";
  end(account, session, "complete");
  return undefined;
}
