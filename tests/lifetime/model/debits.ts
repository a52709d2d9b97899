// When a bank account may be debited, and debited again.
import type { Agreement } from "./agreement";
import { daysApart, LONGEST_PERIOD_DAYS } from "./days";

export interface Debit {
  /** The scheduled day that it pays for. */
  period: string;
  isRetry?: true;
  payment: {
    last4: string;
    state(): { lacksFunds?: boolean; refundedCents: number };
    /** Staff said that it was returned for lack of funds, whether or not it was. */
    wasCalledUnfunded?: boolean;
  };
}

/** For a debit that has been admitted as a gift or a renewal. */
export function admitDebit(agreement: Agreement, payment, refuse) {
  if (agreement.mustHaveStopped) refuse("follows a return that should have stopped the gift");
  agreement.debits.push({ period: agreement.paidFor, payment });
}

export function admitRetry(agreement: Agreement, payment, refuse) {
  const ofTheAccount = agreement.debits.filter((debit) => debit.payment.last4 === payment.last4);
  if (ofTheAccount.length === 0) refuse("repeats one from another account");
  const { period } = ofTheAccount.at(-1);
  const tries = ofTheAccount.filter((debit) => debit.period === period);
  const earlier = tries.map((debit) => debit.payment);
  if (!agreement.frequency) refuse("repeats a gift that was made once");
  if (!agreement.mayRenew) refuse("follows a pause or a cancellation");
  if (agreement.mustHaveStopped) refuse("follows a return that should have stopped the gift");
  if (payment.cents !== agreement.cents) refuse(`is not the ${agreement.cents} agreed`);
  if (!earlier.at(-1).state().lacksFunds && !earlier.at(-1).wasCalledUnfunded)
    refuse("repeats one that was not returned for lack of funds");
  if (earlier.some((debit) => debit.state().refundedCents > 0)) refuse("repeats one that was refunded");
  if (tries.filter(({ isRetry }) => isRetry).length >= 2) refuse("is a third retry");
  if (daysApart(period, payment.day) > LONGEST_PERIOD_DAYS[agreement.paidAs ?? agreement.frequency])
    refuse(`makes up for the missed period of ${period}`);
  if (!payment.decline) agreement.debits.push({ period, payment, isRetry: true });
}
