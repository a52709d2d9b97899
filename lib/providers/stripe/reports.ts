// Lists only: Stripe's search lags, and so proves no absence.
import type { Day } from "@/lib/input/days";
import type { Clues, Transaction } from "@/lib/ports/gateway";
import { ok, type Outcome } from "@/lib/ports/outcomes";
import { allPages } from "@/lib/ports/pages";
import { pagerOf, wholeList, type Pager } from "./lists";
import { mapOutcome, request } from "./request";
import type { Client } from "./transport";
import { intent, partsOfToken, refund, refundOf, saleOf, since, type Intent } from "./wire";

function intentsSince(client: Client, from: Day, customer?: string): Pager<Intent> {
  return pagerOf(client, intent, (stripe, paging) =>
    stripe.paymentIntents.list({ ...paging, customer, created: since(from), expand: ["data.latest_charge"] }),
  );
}

/** The sales, and then the refunds. */
export function reportSince(client: Client, from: Day): Pager<Transaction> {
  const intents = intentsSince(client, from);
  const refunds = pagerOf(client, refund, (stripe, paging) =>
    stripe.refunds.list({ ...paging, created: since(from) }),
  );
  /** For each of our pages so far, the last of Stripe's pages of intents that it took in. */
  const reached = [0];
  let lastOfSales = Infinity;
  return async (page) => {
    if (page > lastOfSales)
      return mapOutcome(await refunds(page - lastOfSales), ({ items, hasMore }) => ({
        items: items.map(refundOf),
        hasMore,
      }));
    // Two empty pages in a row would be taken for a list that doesn't page.
    for (let theirs = (reached[page - 1] ?? 0) + 1; ; theirs++) {
      const read = await intents(theirs);
      if (read.kind !== "ok") return read;
      const items = read.value.items.flatMap((each) => saleOf(each) ?? []);
      reached[page] = theirs;
      if (items.length > 0) {
        if (!read.value.hasMore) lastOfSales = page;
        return ok({ items, hasMore: true });
      }
      if (read.value.hasMore) continue;
      lastOfSales = page - 1;
      return mapOutcome(await refunds(1), ({ items: rows, hasMore }) => ({
        items: rows.map(refundOf),
        hasMore,
      }));
    }
  };
}

async function candidates(
  client: Client,
  invoiceNumber: string,
  from: Day,
  { token, transactionId }: Clues,
): Promise<Outcome<Intent[]>> {
  if (transactionId) {
    const read = await request(client, intent, (stripe) =>
      stripe.paymentIntents.retrieve(transactionId, { expand: ["latest_charge"] }),
    );
    return mapOutcome(read, (one) => [one]);
  }
  const customer = token ? partsOfToken(token).customer : undefined;
  const listed = await allPages(
    intentsSince(client, from, customer),
    ({ metadata }) => metadata?.invoice_number === invoiceNumber,
  );
  // The customer was deleted, and their payments are still in the whole list.
  return customer && listed.kind === "declined" ? candidates(client, invoiceNumber, from, {}) : listed;
}

/** The sales under our reference, or the one that the clues name, with their refunds. */
export async function findCharge(
  client: Client,
  invoiceNumber: string,
  from: Day,
  clues: Clues = {},
): Promise<Outcome<Transaction[]>> {
  const found = await candidates(client, invoiceNumber, from, clues);
  if (found.kind !== "ok") return found;
  const rows = found.value.flatMap((each) => saleOf(each) ?? []);
  for (const { transactionId } of rows.filter(({ approved, settled }) => approved && settled)) {
    const refunds = await wholeList(client, refund, (stripe, paging) =>
      stripe.refunds.list({ ...paging, payment_intent: transactionId }),
    );
    if (refunds.kind !== "ok") return refunds;
    rows.push(...refunds.value.map(refundOf).reverse());
  }
  return ok(rows);
}
