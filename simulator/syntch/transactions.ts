import { createHmac, randomBytes, randomUUID } from "node:crypto";
import { brandOf, isCardNumber } from "../kit/cards";
import { behaviourOf, declineIfExpired, DUPLICATE, type Decline } from "./cards";
import { checkMerchant, get, invalid, money, optional, required, type Answer, type Call } from "./protocol";
import { dayOf, nowOf, record, type LedgerEntry, type Merchant, type StoredCard } from "./state";

/** Never saved, so that no stored fingerprint leads back to a number. */
const FINGERPRINT_KEY = randomBytes(32);

export function tokenize({ merchant, fields }: Call): Answer {
  checkMerchant({ merchant }, get(fields, "MerchantKey"));
  const number = required(fields, "CardNumber");
  if (!isCardNumber(number)) throw invalid("CardNumber", "is not a valid card number");
  const ExpirationDate = required(fields, "ExpirationDate");
  if (!/^(0[1-9]|1[0-2])\d\d$/.test(ExpirationDate)) throw invalid("ExpirationDate", "must be MMYY");

  const Token = randomUUID();
  const card = {
    last4: number.slice(-4),
    brand: brandOf(number),
    fingerprint: createHmac("sha256", FINGERPRINT_KEY).update(number).digest("base64url"),
    expiry: `20${ExpirationDate.slice(2)}-${ExpirationDate.slice(0, 2)}`,
    ...behaviourOf(number),
  };
  merchant.cards[Token] = card;
  const echoed = {
    NameOnCard: optional(fields, "NameOnCard"),
    PostalCode: optional(fields, "PostalCode"),
    StreetAddress: optional(fields, "StreetAddress", 50),
    TokenFormat: optional(fields, "TokenFormat"),
  };
  return {
    status: 201,
    body: {
      Token,
      CardType: card.brand,
      CardNumber: `************${card.last4}`,
      ExpirationDate,
      ...echoed,
      ResponseStatus: {},
    },
  };
}

export function cardFor(merchant: Merchant, token: string): StoredCard {
  const card = Object.hasOwn(merchant.cards, token) ? merchant.cards[token] : undefined;
  if (!card) throw invalid("Token", "was not found");
  return card;
}

export function approvalCode(entry: LedgerEntry): string {
  return entry.code === 0 ? `A${entry.pnRef}` : "";
}

/** Declines are 201 too. */
export function answer(entry: LedgerEntry): Answer {
  const texts = entry.message && {
    ResultText: entry.code === 0 ? "Approved" : "Declined",
    ResponseMessage: entry.message,
  };
  const CardDetails = {
    AuthorizationCode: approvalCode(entry),
    AuthorizedAmount: 0,
    BINData: { CardType: "CREDIT" },
  };
  return {
    status: 201,
    body: { TransactionId: entry.pnRef, ResultCode: entry.code, ...texts, CardDetails, ResponseStatus: {} },
  };
}

function isDuplicate(merchant: Merchant, card: StoredCard, cents: number): boolean {
  const midnight = Date.parse(dayOf(nowOf(merchant)));
  return merchant.ledger.some(
    (entry) =>
      entry.at >= midnight &&
      entry.type === "Sale" &&
      entry.code === 0 &&
      entry.cents === cents &&
      merchant.cards[entry.token ?? ""]?.fingerprint === card.fingerprint,
  );
}

export function sale({ merchant, fields }: Call): Answer {
  if (required(fields, "TransactionType").toLowerCase() !== "sale")
    throw invalid("TransactionType", "is not valid");
  const token = required(fields, "Token");
  const card = cardFor(merchant, token);
  if (card.isAccount) throw invalid("Token", "is not a card token");
  const cents = money(fields, "InvoiceData.TotalAmount");
  const invoiceNumber = optional(fields, "InvoiceData.InvoiceNumber", 50);
  const isChecked = !merchant.settings.allowDuplicates && get(fields, "ForceDuplicate") !== true;
  const decline =
    (card.wasCharged ? card.renewal : card.sale) ??
    declineIfExpired(card.expiry, dayOf(nowOf(merchant) - 12 * 3_600_000)) ??
    (isChecked && isDuplicate(merchant, card, cents) ? DUPLICATE : undefined);
  card.wasCharged = true;
  return answer(record(merchant, { type: "Sale", cents, invoiceNumber, token, last4: card.last4 }, decline));
}

export function originalOf({ merchant, fields, keys }: Call, types: LedgerEntry["type"][]): LedgerEntry {
  const pnRef = Number(required(fields, "OriginalTransaction.TransactionId"));
  const original = merchant.ledger.findLast((entry) => entry.pnRef === pnRef);
  if (original?.code !== 0 || !types.includes(original.type))
    throw invalid("OriginalTransaction", "is not an approved sale");
  if (Boolean(original.isDebit) !== (keys[0] === "ecp"))
    throw invalid("OriginalTransaction", "is of another payment type");
  return original;
}

function reverse(
  call: Call,
  original: LedgerEntry,
  type: "Return" | "Void",
  cents: number,
  decline?: Decline,
): Answer {
  const invoiceNumber = optional(call.fields, "InvoiceData.InvoiceNumber", 50) || original.invoiceNumber;
  const { pnRef: originalPnRef, last4, customerKey, isDebit } = original;
  return answer(
    record(
      call.merchant,
      { type, cents, invoiceNumber, originalPnRef, last4, customerKey, isDebit },
      decline,
    ),
  );
}

export function refund(call: Call): Answer {
  const original = originalOf(call, ["Sale", "RepeatSale", "Capture"]);
  const cents = money(call.fields, "InvoiceData.TotalAmount");
  if (original.voided || original.reversed || original.returnedCents + cents > original.cents) {
    return reverse(call, original, "Return", cents, {
      code: 113,
      message: "The refund exceeds what is left of the sale",
    });
  }
  original.returnedCents += cents;
  return reverse(call, original, "Return", cents);
}

export function voidSale(call: Call): Answer {
  const original = originalOf(call, ["Sale", "RepeatSale", "Return", "Authorization", "Capture"]);
  if (get(call.fields, "InvoiceData.TotalAmount") !== undefined)
    throw invalid("TotalAmount", "must not be sent with a void");
  if (
    original.settled ||
    original.voided ||
    original.reversed ||
    original.captured ||
    original.returnedCents > 0
  ) {
    return reverse(call, original, "Void", original.cents, {
      code: 108,
      message: "The sale can no longer be voided",
    });
  }
  original.voided = true;
  const refunded =
    original.type === "Return" &&
    call.merchant.ledger.findLast(({ pnRef }) => pnRef === original.originalPnRef);
  if (refunded) refunded.returnedCents -= original.cents;
  return reverse(call, original, "Void", original.cents);
}
