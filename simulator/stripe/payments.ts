import { z } from "zod";
import { brandOf } from "../kit/cards";
import { declineError, NAMED_CARDS, TEST_ACCOUNTS, TEST_CARDS } from "./cards";
import { collect, HOLD_SECONDS, wait } from "./deferred";
import { emit } from "./events";
import type { Instrument, Objects, PaymentError } from "./objects";
import { amount, metadata, missing, read, StripeFailure } from "./protocol";
import { add, get, nowOf, type Account } from "./state";

type Intent = Objects["payment_intent"];
type Method = Objects["payment_method"];

export const methodTypes = z.array(z.enum(["card", "us_bank_account"])).optional();

function addMethod(account: Account, instrument: Instrument, number: string): Method {
  const method = add(account, "payment_method", { customer: null, ...instrument });
  const known = instrument.type === "card" ? TEST_CARDS : TEST_ACCOUNTS;
  const { decline, canBeSaved, isDisputed } = known.find((each) => each.number === number) ?? {};
  account.behaviours[method.id] = { decline, canBeSaved, isDisputed };
  return method;
}

export function addCard(account: Account, number: string, exp_month: number, exp_year: number): Method {
  const card = { brand: brandOf(number).toLowerCase(), last4: number.slice(-4), exp_month, exp_year };
  return addMethod(account, { type: "card", card }, number);
}

export function addBankAccount(account: Account, number: string): Method {
  const us_bank_account = { last4: number.slice(-4), account_type: "checking" } as const;
  return addMethod(account, { type: "us_bank_account", us_bank_account }, number);
}

export function createCustomer(account: Account, params: unknown): Objects["customer"] {
  const {
    email = null,
    name = null,
    ...rest
  } = read(params, { email: z.email().optional(), name: z.string().optional(), metadata });
  return add(account, "customer", { email, name, ...rest });
}

export function updateCustomer(account: Account, params: unknown, id: string): Objects["customer"] {
  const customer = get(account, "customer", id);
  Object.assign(customer.metadata, read(params, { metadata }).metadata);
  return customer;
}

export function attachCard(account: Account, params: unknown, id: string): Method {
  const customer = get(account, "customer", read(params, { customer: z.string() }).customer).id;
  const number = account.livemode ? undefined : NAMED_CARDS.get(id);
  if (!number) throw missing("payment_method", id);
  return Object.assign(addCard(account, number, 12, new Date().getUTCFullYear() + 3), { customer });
}

/** `isPresent`: the cardholder is there to confirm. */
export function declineOf(account: Account, method: Method, isPresent: boolean): PaymentError | undefined {
  // A bank says no only days later.
  if (method.type !== "card") return undefined;
  const { id, card } = method;
  const hasExpired = Date.UTC(card.exp_year, card.exp_month) <= nowOf(account) * 1000;
  const code = hasExpired ? "expired_card" : account.behaviours[id]?.decline;
  return !code || (isPresent && code === "authentication_required") ? undefined : declineError(code);
}

/** Tries the card once, and leaves the intent as that turns out. */
export function attempt(
  account: Account,
  intent: Intent,
  method: Method,
  isPresent: boolean,
): PaymentError | undefined {
  const error = declineOf(account, method, isPresent);
  const { amount: cents, currency } = intent;
  const isDebit = method.type !== "card";
  const holds = intent.capture_method === "manual";
  const charge = add(
    account,
    "charge",
    {
      amount: cents,
      amount_captured: 0,
      currency,
      amount_refunded: 0,
      refunded: false,
      disputed: false,
      balance_transaction: null,
      payment_intent: intent.id,
      payment_method: method.id,
      description: intent.description,
      metadata: { ...intent.metadata },
      billing_details: { name: null, email: null, ...method.billing_details },
      paid: !error && !isDebit,
      failure_code: error?.code ?? null,
      failure_message: error?.message ?? null,
      status: error ? "failed" : isDebit ? "pending" : "succeeded",
      payment_method_details:
        method.type === "card"
          ? {
              type: "card",
              card: { ...method.card, ...(holds && { capture_before: nowOf(account) + HOLD_SECONDS }) },
            }
          : { type: method.type, us_bank_account: method.us_bank_account },
    },
    isDebit ? "py" : "ch",
  );
  Object.assign(intent, {
    latest_charge: charge.id,
    last_payment_error: error ?? null,
    status: error ? "requires_payment_method" : isDebit ? "processing" : "requires_capture",
    payment_method: error ? null : method.id,
  });
  if (error) emit(account, "payment_intent.payment_failed", intent);
  else if (isDebit) wait(account, intent, account.behaviours[method.id]?.decline ?? "settles");
  else if (holds) wait(account, intent, "lapses");
  else collect(account, intent, cents);
  return error;
}

export function addIntent(
  account: Account,
  fields: Pick<Intent, "amount" | "currency" | "metadata"> & Partial<Intent>,
): Intent {
  return add(account, "payment_intent", {
    ...{
      amount_received: 0,
      customer: null,
      payment_method: null,
      latest_charge: null,
      last_payment_error: null,
      description: null,
      setup_future_usage: null,
    },
    capture_method: "automatic",
    status: fields.payment_method ? "requires_confirmation" : "requires_payment_method",
    ...fields,
  });
}

export function createIntent(account: Account, params: unknown): Intent {
  const { allowed_payment_method_types: types, ...asked } = read(params, {
    ...{ amount, metadata, currency: z.string().length(3), description: z.string().max(1000).optional() },
    ...{
      customer: z.string(),
      payment_method: z.string(),
      allowed_payment_method_types: methodTypes,
      capture_method: z.enum(["automatic", "manual"]).default("automatic"),
    },
  });
  if (
    get(account, "payment_method", asked.payment_method).customer !==
    get(account, "customer", asked.customer).id
  )
    throw new StripeFailure(400, "The payment method is not attached to this customer.");
  if (types?.includes(get(account, "payment_method", asked.payment_method).type) === false)
    throw new StripeFailure(400, "The payment method's type is not allowed for this PaymentIntent.");
  return addIntent(account, { ...asked, description: asked.description ?? null });
}

export function confirmIntent(account: Account, params: unknown, id: string): Intent {
  read(params, { off_session: z.literal("true") });
  const intent = get(account, "payment_intent", id);
  if (intent.status !== "requires_confirmation")
    throw new StripeFailure(400, `This PaymentIntent has a status of ${intent.status}.`, {
      code: "payment_intent_unexpected_state",
    });
  const error = attempt(account, intent, get(account, "payment_method", intent.payment_method), false);
  if (error) throw new StripeFailure(402, error.message ?? "", { ...error, payment_intent: intent });
  return intent;
}
