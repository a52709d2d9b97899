// Decides what a return means for its recurring gift. It does nothing: see follow-return.ts.
import { BILLING } from "@/lib/giving/recurring/recurring-gift";
import { addDays, nextOnSchedule, type Day } from "@/lib/input/days";
import type { Donation, RecurringGift } from "@/lib/platform/db";

/** A debit and its two retries. */
const MOST_RETURNS = 3;
const RETRY_AFTER_DAYS = 3;
/** A return that is older than this when we get to it is left alone. */
const STALE_DAYS = 30;

export type Returned = Pick<
  Donation,
  "id" | "method" | "remedy" | "cardToken" | "amountCents" | "period" | "giftDate" | "returnedOn"
> & {
  /** A refund of it was made, or may yet be. */
  isRefunded?: boolean;
};
export type Terms = Pick<
  RecurringGift,
  "status" | "cardToken" | "amountCents" | "frequency" | "startDate" | "nextChargeDate" | "restoredAt"
>;
/** All of the recurring gift's charges that reached a bank, or may have. The latest is first. */
export type Charges = Pick<Donation, "id" | "status">[];

export type Plan = { do: "nothing" | "wait" | "stop" } | { do: "retry"; day: Day; period: Day };

function returnsInARow(charges: Charges): number {
  const ended = charges.filter(
    ({ status }) => status === "returned" || status === "succeeded" || status === "refunded",
  );
  const paidAt = ended.findIndex(({ status }) => status !== "returned");
  return paidAt < 0 ? ended.length : paidAt;
}

export function callsForStop({ method, remedy }: Returned, charges: Charges): boolean {
  return method !== "bank" || remedy !== null || returnsInARow(charges) >= MOST_RETURNS;
}

export function planReturn(returned: Returned, terms: Terms, charges: Charges, today: Day): Plan {
  if (terms.status === "pending") return { do: "wait" };
  const isSameAccount = returned.cardToken === terms.cardToken;
  // Another account has been authorized since. An adopted debit has no token, and may be from either.
  const isReplaced = returned.method === "bank" && returned.cardToken !== null && !isSameAccount;
  if (!BILLING.includes(terms.status) || isReplaced) return { do: "nothing" };
  if (callsForStop(returned, charges)) return { do: "stop" };
  // The organization had given this money up, so there is nothing to collect.
  if (returned.isRefunded) return { do: "nothing" };

  const returnedOn = returned.returnedOn ?? today;
  const [period, soonest] = [returned.period ?? returned.giftDate, addDays(returnedOn, RETRY_AFTER_DAYS)];
  const day = soonest > today ? soonest : today;
  // Two days on, since a contract's renewal can be dated a day before its scheduled one.
  const periodEnds = nextOnSchedule(terms.startDate, terms.frequency, addDays(period, 2));
  const isInItsPeriod =
    day < periodEnds && day < (terms.nextChargeDate ?? day) && charges[0]?.id === returned.id;
  // After a restore, the donor may have cancelled since.
  const isAsAgreed = isSameAccount && returned.amountCents === terms.amountCents && !terms.restoredAt;
  return isInItsPeriod && isAsAgreed && today <= addDays(returnedOn, STALE_DAYS)
    ? { do: "retry", day, period }
    : { do: "nothing" };
}
