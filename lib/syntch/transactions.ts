import type { Charge, Reversal } from "@/lib/ports/gateway";
import type { ChargeOutcome } from "@/lib/ports/outcomes";
import { merchantKeyOf } from "./config";
import { readSale } from "./read-sale";
import { request } from "./request";
import type { Connection } from "./transport";
import { cut, dollars, wireKey } from "./wire";

/** We never send anything twice, so what looks like a repeat to Syntch is a second gift or refund. */
const NO_DUPLICATE_CHECK = { ForceDuplicate: true };

async function transact(connection: Connection, fields: Record<string, unknown>): Promise<ChargeOutcome> {
  const body = { merchantKey: merchantKeyOf(connection.config), ...fields };
  return readSale(await request(connection, { method: "POST", path: "/v2/transactions/bcp", body }));
}

export function charge(connection: Connection, sale: Charge): Promise<ChargeOutcome> {
  const { invoiceNumber, payer } = sale;
  const amount = dollars(sale.amountCents);
  return transact(connection, {
    token: sale.token,
    amount,
    TotalAmount: amount,
    currency: "USD",
    transactionType: "sale",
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

export function refund(connection: Connection, reversal: Reversal): Promise<ChargeOutcome> {
  return transact(connection, {
    TransactionType: "Refund",
    OriginalTransaction: { TransactionId: wireKey(reversal.transactionId) },
    InvoiceData: { TotalAmount: dollars(reversal.amountCents), InvoiceNumber: reversal.invoiceNumber },
    ...(reversal.token && { Token: reversal.token }),
    ...NO_DUPLICATE_CHECK,
  });
}

export function voidCharge(connection: Connection, reversal: Reversal): Promise<ChargeOutcome> {
  return transact(connection, {
    TransactionType: "Void",
    OriginalTransaction: { TransactionId: wireKey(reversal.transactionId) },
  });
}
