import { z } from "zod";
import { utcDay } from "@/lib/input/days";
import type { Deposits, Settled } from "@/lib/ports/gateway";
import { ok } from "@/lib/ports/outcomes";
import { byQuery, pagerOf, wholeList } from "./lists";
import { mapOutcome } from "./request";
import type { Client } from "./transport";
import { id, idOrObject, instant, since } from "./wire";

const payout = z.object({
  id,
  amount: z.int(),
  currency: z.string(),
  status: z.string(),
  arrival_date: instant,
  reconciliation_status: z.string().nullish(),
});

const entry = z.object({
  id,
  type: z.string(),
  amount: z.int(),
  fee: z.int(),
  source: z.object({ id, object: z.string(), payment_intent: idOrObject }).nullish().catch(null),
});

function settledOf({ id: transactionId, type, amount, fee, source }: z.output<typeof entry>): Settled {
  const row: Settled = {
    transactionId,
    type: "other",
    approved: true,
    amountCents: amount,
    feeCents: fee,
    voided: false,
    settled: true,
  };
  const sale = source?.payment_intent ?? undefined;
  // The payout is among its own entries.
  if (type === "payout") return { ...row, amountCents: 0 };
  if (/^(stripe_fee|stripe_fx_fee|tax_fee)$/.test(type))
    return { ...row, amountCents: 0, feeCents: fee - amount };
  // A debit that fails is entered as a payment, and then taken out again.
  if (source?.object === "dispute" || type === "payment_failure_refund")
    return { ...row, disputedTransactionId: sale };
  if (source?.object === "charge" && amount > 0)
    return { ...row, type: "sale", transactionId: sale ?? source.id };
  if (source?.object === "refund" && amount < 0)
    return { ...row, type: "refund", transactionId: source.id, amountCents: -amount };
  return row;
}

export function depositsOf(client: Client): Deposits {
  const entries = byQuery((reference) =>
    pagerOf(client, entry, (stripe, paging) =>
      stripe.balanceTransactions.list({ ...paging, payout: reference, expand: ["data.source"] }),
    ),
  );
  return {
    // An account may be paid out monthly.
    settleDays: 40,
    async listSettlements(from) {
      const listed = await wholeList(client, payout, (stripe, paging) =>
        stripe.payouts.list({ ...paging, arrival_date: since(from) }),
      );
      return mapOutcome(listed, (rows) =>
        rows
          .filter(
            (row) =>
              row.status === "paid" && row.currency === "usd" && row.reconciliation_status !== "in_progress",
          )
          .map((row) => ({ reference: row.id, day: utcDay(row.arrival_date), netCents: row.amount })),
      );
    },
    async listSettled(reference, page) {
      const read = await entries(reference, page);
      // Stripe doesn't say what a payout that was made by hand holds.
      if (read.kind === "declined" && /manual|automatic/i.test(read.message))
        return ok({ items: [], hasMore: false });
      return mapOutcome(read, ({ items, hasMore }) => ({ items: items.map(settledOf), hasMore }));
    },
  };
}
