import { withoutNumbers } from "@/lib/input/bank";
import type { Charge, Reversal } from "@/lib/ports/charges";
import type { ChargeOutcome, Stage } from "@/lib/ports/outcomes";
import { merchantKeyOf } from "./config";
import { readSale } from "./read-sale";
import { request } from "./request";
import type { Connection } from "./transport";
import { cut, dollars, wireKey } from "./wire";

/** We never send anything twice, so what looks like a repeat to Syntch is a second gift or refund. */
const NO_DUPLICATE_CHECK = { ForceDuplicate: true };
const MADE_ONLINE = { SECCode: "WEB" };

async function transact(
  connection: Connection,
  fields: Record<string, unknown>,
  isDebit = false,
): Promise<ChargeOutcome> {
  const body = { merchantKey: merchantKeyOf(connection.config), ...fields };
  const path = `/v2/transactions/${isDebit ? "ecp" : "bcp"}`;
  const outcome = readSale(await request(connection, { method: "POST", path, body }));
  return isDebit && outcome.message ? { ...outcome, message: withoutNumbers(outcome.message) } : outcome;
}

const at = (stage: Stage, outcome: ChargeOutcome): ChargeOutcome =>
  outcome.kind === "approved" ? { ...outcome, stage } : outcome;

export function charge(
  connection: Connection,
  sale: Charge,
  transactionType = "sale",
): Promise<ChargeOutcome> {
  const { invoiceNumber, payer } = sale;
  const amount = dollars(sale.amountCents);
  return transact(connection, {
    token: sale.token,
    amount,
    TotalAmount: amount,
    currency: "USD",
    transactionType,
    orderNumber: invoiceNumber,
    invoiceNumber,
    invoiceData: { invoiceNumber, invoiceDate: sale.day, TotalAmount: amount },
    description: sale.description || "Donation",
    customer: {
      firstName: cut(payer.firstName, 50),
      lastName: cut(payer.lastName, 50),
      email: cut(payer.email, 100),
      phone: cut(payer.phone, 25),
    },
    billingAddress: {
      address1: cut(payer.address?.address1 ?? "", 50),
      address2: cut(payer.address?.address2 ?? "", 50),
      city: cut(payer.address?.city ?? "", 50),
      state: cut(payer.address?.state ?? "", 50),
      postalCode: payer.address?.postalCode ?? "",
      countryCode: payer.address?.countryCode || "US",
    },
    metadata: { orgId: String(connection.orgId), source: "Almoner" },
    ...NO_DUPLICATE_CHECK,
  });
}

export async function debit(
  connection: Connection,
  { token, amountCents, invoiceNumber }: Charge,
): Promise<ChargeOutcome> {
  const fields = {
    TransactionType: "Debit",
    Token: token,
    InvoiceData: { TotalAmount: dollars(amountCents), InvoiceNumber: invoiceNumber },
    ...MADE_ONLINE,
    ...NO_DUPLICATE_CHECK,
  };
  return at("processing", await transact(connection, fields, true));
}

export async function authorize(connection: Connection, sale: Charge): Promise<ChargeOutcome> {
  return at("held", await charge(connection, sale, "Authorization"));
}

function follow(connection: Connection, TransactionType: string, call: Reversal): Promise<ChargeOutcome> {
  const fields = {
    TransactionType,
    OriginalTransaction: { TransactionId: wireKey(call.transactionId) },
    InvoiceData: { TotalAmount: dollars(call.amountCents), InvoiceNumber: call.invoiceNumber },
    ...(call.token && { Token: call.token }),
    ...(call.isDebit && MADE_ONLINE),
    ...NO_DUPLICATE_CHECK,
  };
  return transact(connection, fields, call.isDebit);
}

export function capture(connection: Connection, hold: Reversal): Promise<ChargeOutcome> {
  return follow(connection, "Capture", hold);
}

export function refund(connection: Connection, reversal: Reversal): Promise<ChargeOutcome> {
  return follow(connection, reversal.isDebit ? "Credit" : "Refund", reversal);
}

export function voidCharge(
  connection: Connection,
  { transactionId, isDebit }: Reversal,
): Promise<ChargeOutcome> {
  const fields = { TransactionType: "Void", OriginalTransaction: { TransactionId: wireKey(transactionId) } };
  return transact(connection, fields, isDebit);
}
