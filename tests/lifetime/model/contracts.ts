// What a renewal may be where the gateway's contract keeps the schedule.
import type { Agreement } from "./agreement";
import { daysApart, LONGEST_PERIOD_DAYS, monthOf } from "./days";

/** A moved day may shorten one month or year a little. It may never put two charges in one calendar month. */
const SHARE_A_PERIOD = {
  weekly: (earlier, later) => daysApart(earlier, later) < 7,
  monthly: (earlier, later) => monthOf(later) <= monthOf(earlier) || daysApart(earlier, later) < 20,
  yearly: (earlier, later) => daysApart(earlier, later) < 335,
};

function objection(agreed: Agreement, { cents, dueDate, at }): string | undefined {
  const { frequency, paidAs, mayRenew, firstDay, paidFor } = agreed;
  if (!dueDate) return "repeats a gift that was asked for once";
  if (!frequency || !mayRenew) return "renews a gift that was paused, cancelled or never recurring";
  if (cents > agreed.cents) return `is over the ${agreed.cents} agreed`;
  if (dueDate < firstDay) return `pays for ${dueDate}, though nothing was agreed before ${firstDay}`;
  for (const period of [frequency, paidAs ?? frequency])
    if (paidFor && SHARE_A_PERIOD[period](paidFor, dueDate))
      return `pays for ${dueDate}, though this ${period} gift was paid for ${paidFor}`;
  if (daysApart(dueDate, new Date(at).toISOString().slice(0, 10)) >= LONGEST_PERIOD_DAYS[frequency])
    return `makes up for the missed period of ${dueDate}`;
}

/** The gateway decides when a declined renewal is tried again, so only paid ones are judged. */
export function admitContractRenewal(agreement: Agreement, payment, refuse) {
  if (payment.decline) return;
  const { asked, frequency } = agreement;
  const complaint = objection(agreement, payment);
  const keepsToTheNew = asked && !objection({ ...agreement, ...asked, paidAs: frequency }, payment);
  if (complaint && !keepsToTheNew) refuse(complaint);
  agreement.paidFor = payment.dueDate;
  agreement.paidAs = undefined;
}

/** `standing` is the schedule that the gift turned out to have, once the request was settled one way or the other. */
export function settleSchedule(agreement: Agreement, standing: { frequency; cents; startDate }) {
  const { asked, frequency, paidFor } = agreement;
  agreement.asked = undefined;
  if (standing.frequency !== asked.frequency || standing.cents !== asked.cents) return;
  if (standing.startDate < asked.firstDay) return;
  const paidAs = paidFor >= standing.startDate ? undefined : frequency;
  Object.assign(agreement, asked, { firstDay: standing.startDate, paidAs });
}
