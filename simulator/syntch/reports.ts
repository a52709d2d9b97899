import { DAY_MS } from "../kit/calendar";
import { ApiError, date, filter, get, invalid, paged, type Answer, type Call } from "./protocol";
import { dayOf, nowOf, type LedgerEntry, type Merchant } from "./state";
import { approvalCode } from "./transactions";

/** Rows carry no contract key, and their times no zone. */
function show(entry: LedgerEntry): object {
  const result = {
    TotalAmount: entry.cents / 100,
    ResultCode: String(entry.code),
    ResultText: entry.message,
  };
  return {
    PnRef: entry.pnRef,
    InvoiceNumber: entry.invoiceNumber,
    TransactionTimestamp: new Date(entry.at).toISOString().slice(0, -1),
    TransactionType: entry.type,
    CustomerKey: entry.customerKey,
    OriginalTransactionPnRef: entry.originalPnRef,
    VoidFlag: entry.voided,
    ReversalFlag: entry.reversed ?? false,
    SettleFlag: entry.settled,
    BatchId: entry.batchId,
    ...(entry.isDebit
      ? { PaymentType: "ECHECK", CheckDetail: result }
      : {
          CardDetail: {
            ...result,
            ApprovalCode: approvalCode(entry),
            MaskedPAN: `************${entry.last4}`,
          },
        }),
  };
}

/** Spares a long report a pass over the whole ledger for each of its pages. */
const lastSearches = new WeakMap<Merchant, { search: string; rows: LedgerEntry[] }>();

export function searchTransactions(call: Call): Answer {
  const { merchant, fields } = call;
  const begin = Date.parse(date(fields, "BeginDate"));
  const end = get(fields, "EndDate") ? Date.parse(date(fields, "EndDate")) + DAY_MS - 1 : Infinity;
  const latest = Math.min(end, nowOf(merchant) - merchant.settings.reportLagMs);
  const [invoiceNumber, contractKey] = [filter(call, "InvoiceNumber"), Number(filter(call, "ContractKey"))];
  const search = JSON.stringify([begin, end, invoiceNumber, contractKey, merchant.ledger.length]);
  const last = lastSearches.get(merchant);
  if (last?.search === search && Number(get(fields, "PageNumber")) > 1)
    return paged(call, "Transactions", last.rows, show);
  const rows = merchant.ledger.filter(
    (entry) =>
      entry.at >= begin &&
      entry.at <= latest &&
      (!invoiceNumber || entry.invoiceNumber === invoiceNumber) &&
      (!contractKey || entry.contractKey === contractKey),
  );
  lastSearches.set(merchant, { search, rows });
  return paged(call, "Transactions", rows, show);
}

export function getTransactions(call: Call): Answer {
  const pnRefs = (call.keys[0] ?? "").split(",").map(Number);
  if (pnRefs.length > 10) throw invalid("PnRefs", "takes one to ten transactions");
  return paged(
    call,
    "Transactions",
    call.merchant.ledger.filter((entry) => pnRefs.includes(entry.pnRef)),
    show,
  );
}

/** Oldest first, in one group that holds its own `Pagination`. */
export function listSettlements(call: Call): Answer {
  const { merchant, fields } = call;
  const begin = Date.parse(date(fields, "BeginDate"));
  const batches = new Map<number, { at: number; Sale: number; Return: number }>();
  for (const { batchId, type, cents, ...entry } of merchant.ledger) {
    const at = entry.settledAt ?? entry.at;
    if (!batchId || at < begin) continue;
    const batch = batches.get(batchId) ?? { at, Sale: 0, Return: 0 };
    batch[type === "Return" ? "Return" : "Sale"] += cents;
    batches.set(batchId, { ...batch, at: Math.max(at, batch.at) });
  }
  const reported = [...batches]
    .filter(([, { at }]) => at <= nowOf(merchant) - merchant.settings.reportLagMs)
    .sort(([, a], [, b]) => a.at - b.at);
  if (reported.length === 0) return { status: 200, body: [] };
  const group = paged(call, "Batches", reported, ([BatchId, { at, Sale, Return }]) => ({
    BatchId,
    BatchDate: `${dayOf(at)}T00:00:00`,
    SaleAmount: Sale / 100,
    ReturnAmount: Return / 100,
    TotalAmount: (Sale - Return) / 100,
  }));
  return { status: 200, body: [group.body] };
}

export function getSettlement(call: Call): Answer {
  const rows = call.merchant.ledger.filter(({ batchId }) => batchId === Number(call.keys[0]));
  if (rows.length === 0) throw new ApiError(404, "NotFound", "There is no such batch.");
  return paged(call, "Transactions", rows, show);
}
