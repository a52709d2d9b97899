import { lacksFunds, withoutNumbers } from "@/lib/input/bank";
import type { Day } from "@/lib/input/days";
import { NO_REASON } from "@/lib/ports/deferred";
import {
  isAboutTransaction,
  markVoided,
  type Clues,
  type Page,
  type Transaction,
  type TransactionQuery,
} from "@/lib/ports/gateway";
import { ok, type Outcome } from "@/lib/ports/outcomes";
import { allPages, strictly } from "@/lib/ports/pages";
import { merchantKeyOf } from "./config";
import { PAGE_SIZE, readPage } from "./read-page";
import { remedyFor, verdictOf } from "./read-sale";
import { request } from "./request";
import type { Connection } from "./transport";
import {
  centsOf,
  dayOf,
  flagOf,
  instantOf,
  keyOf,
  lastFourOf,
  messageOf,
  pick,
  textOf,
  wireKey,
} from "./wire";

const TYPES = new Map<string, Transaction["type"]>([
  ["sale", "sale"],
  ["debit", "sale"],
  ["capture", "sale"],
  ["forcecapture", "sale"],
  ["authorization", "hold"],
  ["repeatsale", "renewal"],
  ["return", "refund"],
  ["refund", "refund"],
  ["credit", "refund"],
  ["void", "void"],
]);

export function readTransaction(row: unknown): Transaction | undefined {
  const isDebit = textOf(pick(row, "PaymentType"))?.toUpperCase() === "ECHECK";
  const check = isDebit && pick(row, "CheckDetail");
  const read = readRow(row, verdictOf(check) === undefined ? pick(row, "CardDetail") : check);
  if (!read || !isDebit) return read;
  const message = withoutNumbers(read.message);
  const debit = { ...read, isDebit, message, last4: undefined };
  if (read.type !== "sale" && read.type !== "renewal") return debit;
  // Nothing is known of how a return shows. A reversed debit is taken for one, and so is a return code in its result.
  const hasCode = /\bR\d\d\b/.test(message ?? "");
  if (!hasCode && !flagOf(pick(row, "ReversalFlag"))) return debit;
  const reason = message && !/^(approv|accept)/i.test(message) ? message : NO_REASON;
  return { ...debit, approved: true, voided: false, returned: { reason, lacksFunds: lacksFunds(reason) } };
}

function readRow(row: unknown, card: unknown): Transaction | undefined {
  const transactionId = keyOf(pick(row, "PnRef"));
  if (!transactionId) return undefined;
  const timestamp = pick(row, "TransactionTimestamp");
  const hasNoTime = /^[\d/-]{10}([T ]00:00:00(\.0+)?)?$/.test(textOf(timestamp) ?? "");
  return {
    transactionId,
    type: TYPES.get(textOf(pick(row, "TransactionType"))?.toLowerCase() ?? "") ?? "other",
    approved: verdictOf(card),
    amountCents: centsOf(pick(card, "TotalAmount")),
    at: instantOf(timestamp),
    day: hasNoTime ? dayOf(timestamp) : undefined,
    invoiceNumber: textOf(pick(row, "InvoiceNumber")),
    originalTransactionId: keyOf(pick(row, "OriginalTransactionPnRef")),
    customerKey: keyOf(pick(row, "CustomerKey")),
    voided: flagOf(pick(row, "VoidFlag")) || flagOf(pick(row, "ReversalFlag")),
    settled: flagOf(pick(row, "SettleFlag")),
    approvalCode: messageOf(pick(card, "ApprovalCode")),
    message: messageOf(pick(card, "ResultText")),
    remedy: remedyFor(messageOf(pick(card, "ResultText"))),
    last4: lastFourOf(pick(card, "MaskedPAN")),
  };
}

/** Uses the POST form of the search, since some proxies drop query strings. */
export async function listTransactions(
  connection: Connection,
  query: TransactionQuery,
  page: number,
): Promise<Outcome<Page<Transaction>>> {
  const body = {
    MerchantKey: wireKey(merchantKeyOf(connection.config)),
    BeginDate: query.from,
    InvoiceNumber: query.invoiceNumber,
    ContractKey: query.contractKey && wireKey(query.contractKey),
    PageNumber: page,
    PageSize: PAGE_SIZE,
  };
  return readPage(
    await request(connection, { method: "POST", path: "/reports/transactions", body }),
    page,
    "Transactions",
    readTransaction,
  );
}

/** Filtered here as well, since the search may ignore the invoice number. A contract's renewal has none. */
export async function findCharge(
  connection: Connection,
  invoiceNumber: string,
  from: Day,
  { transactionId }: Clues = {},
): Promise<Outcome<Transaction[]>> {
  const query = invoiceNumber ? { from, invoiceNumber } : { from };
  const isAboutIt = (row: Transaction): boolean => {
    if (invoiceNumber) return row.invoiceNumber === invoiceNumber;
    return transactionId ? isAboutTransaction(row, transactionId) : false;
  };
  const rows = await allPages(
    strictly((page) => listTransactions(connection, query, page)),
    isAboutIt,
  );
  return rows.kind === "ok" ? ok(markVoided(rows.value)) : rows;
}
