// Bank accounts, their debits, and what the banks do with those in the days after.
import { randomUUID } from "node:crypto";
import { DAY_MS } from "../kit/calendar";
import { checkMerchant, get, invalid, money, optional, required, type Answer, type Call } from "./protocol";
import { nowOf, record, type LedgerEntry, type Merchant, type StoredCard } from "./state";
import { answer, cardFor } from "./transactions";

export const SETTLE_MS = 3 * DAY_MS;

const RETURNS: Record<string, { words: string; afterDays: number }> = {
  R01: { words: "Insufficient funds", afterDays: 2 },
  R02: { words: "Account closed", afterDays: 2 },
  R10: { words: "Customer advises not authorized", afterDays: 30 },
};

/** With any routing number that passes its checksum. Any other account's debits settle. */
export const TEST_ACCOUNTS = [
  { number: "000123456789", result: "Settles after three days" },
  { number: "000222222227", result: "Returned after two days: insufficient funds", returnCode: "R01" },
  { number: "000111111113", result: "Returned after two days: account closed", returnCode: "R02" },
  {
    number: "000555555559",
    result: "Settles, and is returned after 30 days: not authorized",
    returnCode: "R10",
  },
  {
    number: "000111111116",
    result: "Every debit is refused at once",
    refusal: { code: 23, message: "Invalid account number" },
  },
];

function isRoutingNumber(text: string): boolean {
  const sum = [...text].reduce((total, digit, at) => total + Number(digit) * ([3, 7, 1][at % 3] ?? 0), 0);
  return /^\d{9}$/.test(text) && sum % 10 === 0;
}

function oneOf(fields: unknown, name: string, words: string[]): string {
  const word = words.find((each) => each.toLowerCase() === required(fields, name).toLowerCase());
  if (!word) throw invalid(name, "is not valid");
  return word;
}

/** It echoes the whole account number, as Syntch's reply may. */
export function tokenizeCheck({ merchant, fields }: Call): Answer {
  checkMerchant({ merchant }, get(fields, "MerchantKey"));
  const [AccountNumber, RoutingNumber] = [
    required(fields, "AccountNumber", 17),
    required(fields, "RoutingNumber"),
  ];
  if (!isRoutingNumber(RoutingNumber))
    throw invalid("RoutingNumber", `is not valid for account ${AccountNumber}`);
  const echoed = {
    ...{ AccountNumber, RoutingNumber, NameOnCheck: required(fields, "NameOnCheck", 50) },
    AccountType: oneOf(fields, "AccountType", ["Checking", "Savings"]),
    CheckType: oneOf(fields, "CheckType", ["Personal", "Business"]),
  };
  const Token = randomUUID();
  const { returnCode, refusal } = TEST_ACCOUNTS.find(({ number }) => number === AccountNumber) ?? {};
  merchant.cards[Token] = {
    isAccount: true,
    brand: "Check",
    last4: AccountNumber.slice(-4),
    returnCode,
    sale: refusal,
    renewal: refusal,
  };
  return { status: 201, body: { Token, ...echoed, ResponseStatus: {} } };
}

/** What a ledger entry takes from the account that it debits. */
export function asDebit(card: StoredCard | undefined): Pick<LedgerEntry, "isDebit" | "returnCode"> {
  return card?.isAccount ? { isDebit: true, returnCode: card.returnCode } : {};
}

export function debit({ merchant, fields }: Call): Answer {
  oneOf(fields, "TransactionType", ["Debit"]);
  oneOf(fields, "SECCode", ["WEB", "PPD", "CCD", "TEL"]);
  const token = required(fields, "Token");
  const account = cardFor(merchant, token);
  if (!account.isAccount) throw invalid("Token", "is not a check token");
  const entry = {
    ...{ token, last4: account.last4, ...asDebit(account) },
    cents: money(fields, "InvoiceData.TotalAmount"),
    invoiceNumber: optional(fields, "InvoiceData.InvoiceNumber", 50),
  };
  return answer(record(merchant, { type: "Sale", ...entry }, account.sale));
}

export function bounce(merchant: Merchant, entry: LedgerEntry, returnCode: string): void {
  if (entry.code !== 0 || entry.voided || entry.bouncedAt) return;
  Object.assign(entry, { returnCode, bouncedAt: nowOf(merchant) });
  if (!merchant.settings.hidesReturns)
    Object.assign(entry, {
      reversed: true,
      message: `${returnCode} ${RETURNS[returnCode]?.words ?? "Returned"}`,
    });
}

/** `early` returns come before a debit settles, and the others after. */
export function bounceDue(merchant: Merchant, early: boolean, by = nowOf(merchant)): void {
  for (const entry of merchant.ledger) {
    if (!entry.returnCode) continue;
    const afterMs = (RETURNS[entry.returnCode]?.afterDays ?? 0) * DAY_MS;
    if (afterMs < SETTLE_MS === early && entry.at + afterMs <= by) bounce(merchant, entry, entry.returnCode);
  }
}
