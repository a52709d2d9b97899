// The parts of Stripe's objects that we read, and what they are in our own types.
import { z } from "zod";
import { maskCardNumbers } from "@/lib/input/card-numbers";
import type { Day } from "@/lib/input/days";
import type { Transaction } from "@/lib/ports/gateway";
import type { SessionCard } from "@/lib/ports/hosted";
import type { Stage } from "@/lib/ports/outcomes";
import { remedyFor, wordsOf } from "./declines";

export const id = z.string().regex(/^\w{1,255}$/);
export const withId = z.object({ id });
/** A field that may or may not have been expanded. */
export const idOrObject = z.union([id, withId.transform((object) => object.id)]).nullish();
export const instant = z.number().transform((seconds) => new Date(seconds * 1000));
const text = z.string().nullish();
const metadata = z.record(z.string(), z.string()).nullish();

export function listOf<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ data: z.ZodArray<Item>; has_more: z.ZodBoolean }> {
  return z.object({ data: z.array(item), has_more: z.boolean() });
}

export function since(day: Day): { gte: number } {
  return { gte: Date.parse(day) / 1000 };
}

/** Our token names the customer too, since Stripe charges a saved card only through its customer. */
export function tokenOf(customer: string, paymentMethod: string): string {
  return `${customer}/${paymentMethod}`;
}

export function partsOfToken(token: string): { customer: string; paymentMethod: string } {
  const [customer = "", paymentMethod = ""] = token.split("/");
  return { customer, paymentMethod };
}

const card = z.object({
  brand: text,
  last4: z.string().regex(/^\d{4}$/),
  exp_month: z.int(),
  exp_year: z.int(),
});
const account = z.object({
  last4: z
    .string()
    .regex(/^\d{4}$/)
    .nullish(),
  account_type: text,
});
const instrument = z.object({
  card: card.extend({ capture_before: instant.nullish() }).nullish().catch(null),
  us_bank_account: account.nullish(),
});
export const paymentMethod = instrument.extend({ id });

const BRANDS: Record<string, string> = {
  visa: "Visa",
  mastercard: "Mastercard",
  amex: "Amex",
  discover: "Discover",
  diners: "Diners Club",
  jcb: "JCB",
  unionpay: "UnionPay",
};

const ACCOUNT_TYPES: Record<string, string> = { checking: "Checking", savings: "Savings" };

export function cardOf(paidBy: z.output<typeof instrument> | null | undefined): SessionCard {
  const { card: details, us_bank_account: bank } = paidBy ?? {};
  if (bank)
    return {
      last4: bank.last4 ?? "",
      cardType: `${ACCOUNT_TYPES[bank.account_type ?? ""] ?? "Bank"} account`,
      cardExpiry: "",
    };
  return {
    last4: details?.last4 ?? "",
    cardType: BRANDS[details?.brand ?? ""] ?? "Card",
    cardExpiry: details ? `${details.exp_year}-${String(details.exp_month).padStart(2, "0")}` : "",
  };
}

const charge = z.object({
  id: id.optional(),
  billing_details: z.object({ name: text, email: text }).nullish().catch(null),
  created: instant,
  amount_refunded: z.int().nullish(),
  disputed: z.boolean().nullish(),
  payment_method: text,
  payment_method_details: instrument.nullish(),
});

export const intent = z.object({
  id,
  status: z.string(),
  amount: z.int(),
  amount_received: z.int().nullish(),
  capture_method: text,
  currency: z.string(),
  created: instant,
  metadata,
  customer: idOrObject,
  payment_method: idOrObject,
  latest_charge: z.union([charge, id.transform(() => null)]).nullish(),
  last_payment_error: z
    .object({ code: text, decline_code: text, advice_code: text, message: text })
    .nullish(),
});
export type Intent = z.output<typeof intent>;

/** What a payment was when it was approved, unless that was money at once. */
export function stageOf({ capture_method: capture, latest_charge: latest }: Intent): Stage | undefined {
  if (latest?.payment_method_details?.us_bank_account) return "processing";
  return capture === "manual" ? "held" : undefined;
}

function payerOf({ latest_charge: latest }: Intent): Transaction["payer"] {
  const { name, email } = latest?.billing_details ?? {};
  if (!email) return undefined;
  const words = maskCardNumbers(name ?? "")
    .trim()
    .split(/\s+/);
  const lastName = words.length > 1 ? (words.pop() ?? "") : "";
  return { firstName: words.join(" "), lastName, email };
}

/** Undefined for an intent that was never confirmed, which is no charge at all. */
export function saleOf(payment: Intent): Transaction | undefined {
  const { status, customer, latest_charge: latest, last_payment_error: error } = payment;
  const stage = stageOf(payment);
  const isOver = ["requires_payment_method", "requires_confirmation", "canceled"].includes(status);
  const isCancelled = status === "canceled" && !error && Boolean(stage && latest);
  if (isOver && !error && !isCancelled) return undefined;
  const needsDonor = status === "requires_action";
  const code = error?.decline_code ?? error?.code;
  const row: Transaction = {
    transactionId: payment.id,
    otherId: latest?.id,
    payer: payerOf(payment),
    type: payment.currency === "usd" ? "sale" : "other",
    approved: status === "succeeded" || (isOver || needsDonor ? false : undefined),
    amountCents: (status === "succeeded" && payment.amount_received) || payment.amount,
    at: latest?.created ?? payment.created,
    invoiceNumber: payment.metadata?.invoice_number,
    voided: isCancelled,
    settled: true,
    last4: latest?.payment_method_details?.card?.last4,
    token: customer && latest?.payment_method ? tokenOf(customer, latest.payment_method) : undefined,
    ...(needsDonor && {
      message: "The bank wants the cardholder to confirm this payment.",
      remedy: "authenticate",
    }),
    ...(error &&
      status !== "succeeded" && {
        message: wordsOf(error.message),
        remedy: remedyFor(code, error.advice_code),
      }),
  };
  if (stage === "held" && (isCancelled || status === "requires_capture"))
    return {
      ...row,
      type: "hold",
      approved: true,
      settled: false,
      lapsesAt: latest?.payment_method_details?.card?.capture_before ?? undefined,
    };
  if (stage !== "processing" || needsDonor) return row;
  const returned =
    isOver && error
      ? { reason: wordsOf(error.message), lacksFunds: code === "insufficient_funds" }
      : undefined;
  return { ...row, isDebit: true, approved: true, settled: status === "succeeded", returned };
}

export const refund = z.object({
  id,
  amount: z.int(),
  status: text,
  pending_reason: text,
  created: instant,
  metadata,
  payment_intent: idOrObject,
});

function delayOf({ status, pending_reason: reason }: z.output<typeof refund>): Transaction["delay"] {
  if (status !== "pending" && status !== "requires_action") return undefined;
  return reason === "insufficient_funds" ? "short_balance" : "processing";
}

/** A refund can fail days after it was accepted, which is then as if it had been voided. */
export function refundOf(row: z.output<typeof refund>): Transaction {
  return {
    transactionId: row.id,
    type: "refund",
    approved: true,
    amountCents: row.amount,
    at: row.created,
    invoiceNumber: row.metadata?.invoice_number,
    originalTransactionId: row.payment_intent ?? undefined,
    voided: row.status === "failed" || row.status === "canceled",
    delay: delayOf(row),
    settled: true,
  };
}
