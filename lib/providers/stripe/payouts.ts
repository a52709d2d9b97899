import { z } from "zod";
import { utcDay } from "@/lib/input/days";
import type { Deposits, Settled, Settlement } from "@/lib/ports/gateway";
import { ok } from "@/lib/ports/outcomes";
import { wordsOf } from "./declines";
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
  failure_message: z.string().nullish(),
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
  if (type === "payout_failure" || type === "payout_cancel") return { ...row, failedPayoutId: source?.id };
  if (/^payout_minimum_balance_(hold|release)$/.test(type)) return { ...row, isReserve: true };
  if (/^(stripe_fee|stripe_fx_fee|tax_fee)$/.test(type))
    return { ...row, amountCents: 0, feeCents: fee - amount };
  // A debit that fails is entered as a payment, and then taken out again.
  if (source?.object === "dispute" || type === "payment_failure_refund")
    return { ...row, disputedTransactionId: sale };
  if (source?.object === "charge" && amount > 0)
    return { ...row, type: "sale", transactionId: sale ?? source.id, otherId: source.id };
  if (source?.object !== "refund") return row;
  return amount < 0
    ? { ...row, type: "refund", transactionId: source.id, amountCents: -amount, originalTransactionId: sale }
    : { ...row, failedRefundId: source.id, originalTransactionId: sale };
}

function hasEnded({ status, currency, reconciliation_status: listing }: z.output<typeof payout>): boolean {
  return ["paid", "failed", "canceled"].includes(status) && currency === "usd" && listing !== "in_progress";
}

function settlementOf(row: z.output<typeof payout>): Settlement {
  return {
    reference: row.id,
    day: utcDay(row.arrival_date),
    netCents: row.amount,
    failure: row.status === "paid" ? undefined : wordsOf(row.failure_message ?? "It was cancelled."),
  };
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
      return mapOutcome(listed, (rows) => rows.filter(hasEnded).map(settlementOf));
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
