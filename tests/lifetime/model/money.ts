// What the statements and the bank should say, from what the providers did and what staff recorded.
import { donorOf, survivorOf, type Records } from "./records";

export interface PaymentState {
  status: "paid" | "processing" | "held" | "released" | "returned" | "voided";
  /** A capture has an id and an amount of its own. */
  id: string;
  cents: number;
  refundedCents: number;
  /** What disputes have taken, and not given back. */
  disputedCents: number;
  /** Its money arrived, whatever happened next. */
  wasPaid: boolean;
  lacksFunds?: boolean;
}

const sum = (amounts: number[]) => amounts.reduce((total, cents) => total + cents, 0);

/** The provider's word, but for a return that staff recorded after the payment was paid, which it doesn't contradict. */
export function standingOf(records: Records, payment): PaymentState {
  const state = payment.state();
  const recorded = records.returns[payment.key];
  const isBelieved = recorded && state.status === (recorded.isEarly ? "processing" : "paid");
  return isBelieved ? { ...state, status: "returned" } : state;
}

export function netCentsOf({ status, cents, refundedCents, disputedCents }: PaymentState): number {
  return status === "paid" ? Math.max(0, cents - refundedCents - disputedCents) : 0;
}

/** Totals by "address year". */
export function statementTotals(records: Records, payments): Map<string, number> {
  const totals = new Map<string, number>();
  const add = (email: string, day: string, cents: number) => {
    const key = `${email} ${day.slice(0, 4)}`;
    totals.set(key, (totals.get(key) ?? 0) + cents);
  };
  for (const payment of payments) {
    const day = records.days[payment.key] ?? payment.day;
    add(donorOf(records, payment), day, netCentsOf(standingOf(records, payment)));
  }
  for (const { email, day, cents, stands } of records.gifts)
    add(survivorOf(records, email), day, stands ? cents : 0);
  return totals;
}

/**
 * Syntch's returns are in no settlement: the bank takes each by itself. It takes a whole debit, whatever was refunded.
 * A chargeback is for what was not refunded, and one that follows a full refund is for the whole charge again.
 */
export function takenByBank(records: Records, payment): number {
  const { status, wasPaid, cents, refundedCents } = standingOf(records, payment);
  if (payment.account.provider !== "syntch" || status !== "returned" || !wasPaid) return 0;
  return payment.isDebit || refundedCents === cents ? cents : cents - refundedCents;
}

/** `payouts` are all that the providers sent, with `failed` on those that the bank sent back. */
export function bankBalance(records: Records, payments, payouts) {
  const bounced = records.gifts.filter(({ hasBounced, depositId }) => hasBounced && depositId);
  const parts = {
    paidOut: sum(payouts.map(({ cents, failed }) => (failed ? 0 : cents))),
    returned: -sum(payments.map((payment) => takenByBank(records, payment))),
    deposited: sum(Object.values(records.deposits)),
    bounced: -sum(bounced.map(({ cents }) => cents)),
  };
  return { cents: sum(Object.values(parts)), parts };
}
