// What a renewal may be where Almoner keeps the schedule.
import type { Agreement } from "./agreement";
import { addDays, daysApart, monthOf } from "./days";

const dateOf = (day: string) => Number(day.slice(8));

const everyMonths = (months: number) => (anchor: string, day: string) =>
  (monthOf(day) - monthOf(anchor)) % months === 0 &&
  (dateOf(day) === dateOf(anchor) || (dateOf(addDays(day, 1)) === 1 && dateOf(day) < dateOf(anchor)));

const IS_SCHEDULED = {
  weekly: (anchor, day) => daysApart(anchor, day) % 7 === 0,
  biweekly: (anchor, day) => daysApart(anchor, day) % 14 === 0,
  twice_monthly: (anchor, day) =>
    day === anchor || ([1, 15].includes(dateOf(day)) && daysApart(anchor, day) >= 10),
  monthly: everyMonths(1),
  quarterly: everyMonths(3),
  yearly: everyMonths(12),
};
const LEAST_DAYS = { weekly: 7, biweekly: 14, twice_monthly: 10, monthly: 20, quarterly: 80, yearly: 335 };

/** The first day of the period that `day` is in. */
function periodOf({ frequency, anchor }: Agreement, day: string): string | undefined {
  for (let each = day; frequency && each >= anchor; each = addDays(each, -1))
    if (IS_SCHEDULED[frequency](anchor, each)) return each;
}

/** The period that `day` is in, if the donor has agreed to pay for it and hasn't yet. */
export function owedOn(agreement: Agreement, day: string): string | undefined {
  const { account, mayRenew, firstDay, paidFor, frequency } = agreement;
  if (!account || !mayRenew) return undefined;
  if (paidFor && daysApart(paidFor, day) < LEAST_DAYS[frequency]) return undefined;
  const period = periodOf(agreement, day);
  const isNew = !paidFor || daysApart(paidFor, period) >= LEAST_DAYS[frequency];
  return period >= firstDay && isNew ? period : undefined;
}

/** The time zone may change before Almoner hears of a first payment. Its schedule counts from the day that it is given. */
export function redateFirstPayment(agreement: Agreement, payment, day: string) {
  if (agreement.first !== payment || agreement.account?.hasContracts !== false) return;
  if (agreement.anchor === payment.day && agreement.paidFor === payment.day)
    Object.assign(agreement, { anchor: day, paidFor: day });
}

/** A renewal that a restore lost, and that was voided, took nothing. A later period need not keep its distance from it. */
function followsLostVoid(agreement: Agreement, day: string): string | undefined {
  const { lastRenewal, paidFor } = agreement;
  if (!lastRenewal?.wasLost || lastRenewal.state().status !== "voided") return undefined;
  const period = owedOn({ ...agreement, paidFor: undefined }, day);
  return period > paidFor ? period : undefined;
}

/** `byDonor`: it was made on the hosted page. */
export function admitOwnRenewal(agreement: Agreement, payment, refuse) {
  const { cents, day, method, decline, byDonor } = payment;
  if (cents !== agreement.cents) refuse(`is not the ${agreement.cents} agreed`);
  const period = owedOn(agreement, day) ?? followsLostVoid(agreement, day);
  if (!period) refuse(`pays for no period that is owed; the last paid was ${agreement.paidFor}`);
  if (agreement.deadCards.includes(method)) refuse("tries a card that was called lost");
  if (!decline) {
    agreement.paidFor = period;
    agreement.lastRenewal = payment;
    agreement.declines = [];
    return;
  }
  if (byDonor) return;
  // The first try, three retries, and one for each period that begins in those two weeks.
  if (agreement.declines.push(day) > (agreement.frequency === "weekly" ? 6 : 5))
    refuse(`is one try too many, after ${agreement.declines}`);
  if (/lost/i.test(decline)) agreement.deadCards.push(method);
}
