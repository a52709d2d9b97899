import { emit } from "./events";
import type { Objects } from "./objects";
import { StripeFailure } from "./protocol";
import { add, DAY, get, nowOf, type Account } from "./state";

type Entry = Objects["balance_transaction"];

export const DISPUTE_FEE = 1500;
const DAYS_TO_CLEAR = 2;

export const feeFor = (cents: number): number => Math.round(cents * 0.029) + 30;
const midnightOf = (time: number): number => time - (time % DAY);

export function book(
  account: Account,
  type: Entry["type"],
  source: string | null,
  amount: number,
  fee = 0,
): Entry {
  const available_on = midnightOf(nowOf(account)) + (type === "charge" ? DAYS_TO_CLEAR * DAY : 0);
  const entry = add(account, "balance_transaction", {
    type,
    source,
    amount,
    fee,
    net: amount - fee,
    currency: "usd",
    available_on,
  });
  account.unpaid.push(entry.id);
  return entry;
}

/** Pays out what is available above the minimum balance. If that is nothing or less, it waits for more. */
export function payOut(account: Account, availableBy = Infinity): void {
  const entries = account.unpaid
    .map((id) => get(account, "balance_transaction", id))
    .filter(({ available_on }) => available_on <= availableBy);
  const { minimumBalance = 0 } = account.settings;
  const amount = entries.reduce((sum, { net }) => sum + net, 0) - minimumBalance;
  if (amount <= 0) return;
  if (minimumBalance > 0) entries.push(book(account, "payout_minimum_balance_hold", null, -minimumBalance));
  const arrival_date = midnightOf(nowOf(account));
  const payout = add(account, "payout", {
    amount,
    arrival_date,
    currency: "usd",
    status: "paid",
    automatic: true,
    reconciliation_status: "completed",
    failure_code: null,
    failure_message: null,
    failure_balance_transaction: null,
  });
  const held = new Set([...entries, book(account, "payout", payout.id, -amount)].map(({ id }) => id));
  account.paidOut[payout.id] = [...held];
  account.unpaid = account.unpaid.filter((id) => !held.has(id));
  // What was held back is available to the next payout.
  if (minimumBalance > 0) book(account, "payout_minimum_balance_release", null, minimumBalance);
  emit(account, "payout.paid", payout);
}

/** The bank sends a payout back. It keeps its own entries, and its money joins a later payout. */
export function failPayout(account: Account, id: string): Objects["payout"] {
  const payout = get(account, "payout", id);
  if (payout.status !== "paid") throw new StripeFailure(400, `This payout has a status of ${payout.status}.`);
  payout.status = "failed";
  payout.failure_code = "account_closed";
  payout.failure_message = "The bank account has been closed.";
  payout.failure_balance_transaction = book(account, "payout_failure", payout.id, payout.amount).id;
  emit(account, "payout.failed", payout);
  return payout;
}

/** What Stripe does overnight. */
export function closeDay(account: Account): void {
  const now = nowOf(account);
  if (account.closedDay === midnightOf(now)) return;
  account.closedDay = midnightOf(now);
  payOut(account, now);
  for (const [key, { at }] of Object.entries(account.replays))
    if (at < now - DAY) delete account.replays[key];
}
