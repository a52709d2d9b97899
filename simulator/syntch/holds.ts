import { declineIfExpired } from "./cards";
import { invalid, money, optional, required, type Answer, type Call } from "./protocol";
import { dayOf, nowOf, record } from "./state";
import { answer, cardFor, originalOf } from "./transactions";

const HOLD_MS = 7 * 86_400_000;

export function authorize({ merchant, fields }: Call): Answer {
  if (merchant.settings.noHolds) throw invalid("TransactionType", "is not enabled for this merchant");
  const token = required(fields, "Token");
  const { sale, expiry, last4, isAccount } = cardFor(merchant, token);
  if (isAccount) throw invalid("Token", "is not a card token");
  const entry = {
    cents: money(fields, "InvoiceData.TotalAmount"),
    invoiceNumber: optional(fields, "InvoiceData.InvoiceNumber", 50),
  };
  const decline = sale ?? declineIfExpired(expiry, dayOf(nowOf(merchant) - 12 * 3_600_000));
  return answer(record(merchant, { type: "Authorization", token, last4, ...entry }, decline));
}

/** A capture is a transaction of its own. No report shows that an authorization has lapsed. */
export function capture(call: Call): Answer {
  const { merchant, fields } = call;
  const hold = originalOf(call, ["Authorization"]);
  const cents = money(fields, "InvoiceData.TotalAmount");
  const message = [
    (hold.voided || hold.captured) && "The authorization is not open",
    hold.at + HOLD_MS <= nowOf(merchant) && "The authorization has expired",
    cents > hold.cents && "The amount exceeds the authorization",
  ].find(Boolean);
  if (!message) hold.captured = true;
  const { pnRef: originalPnRef, token, last4 } = hold;
  const invoiceNumber = optional(fields, "InvoiceData.InvoiceNumber", 50) || hold.invoiceNumber;
  const entry = { cents, invoiceNumber, originalPnRef, token, last4 };
  return answer(
    record(merchant, { type: "Capture", ...entry }, message ? { code: 111, message } : undefined),
  );
}
