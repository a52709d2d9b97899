// A renewal that was charged while the server's clock ran fast bears a period that is far ahead.
import { loadSchedule } from "@/lib/giving/recurring/contract-steps";
import { moveRecurringGift } from "@/lib/giving/recurring/move-recurring-gift";
import { BILLING, describeRecurring } from "@/lib/giving/recurring/recurring-gift";
import { nextChargeDay, type Schedule } from "@/lib/giving/recurring/schedule";
import { addDays, dayIn, formatDay, type Day } from "@/lib/input/days";
import {
  db,
  transaction,
  type Donation,
  type GiftStatus,
  type RecurringGift,
  type Tx,
} from "@/lib/platform/db";
import { raise } from "@/lib/records/attention/items";
import { recordEvent } from "@/lib/records/history/record-event";
import { readRenewalReference, renewalReference } from "@/lib/records/orgs/new-reference";

export const TOOK_NOTHING: GiftStatus[] = ["declined", "failed", "abandoned"];

/** With a day to spare, for an organization that has changed its time zone. */
export function isPeriodAhead(period: Day, timeZone: string): boolean {
  return period > addDays(dayIn(timeZone), 1);
}

/** The tries that took money for a period which has not come, and have not been counted for another. */
export async function listChargedEarly(): Promise<Donation[]> {
  const tries = await db().donation.findMany({
    where: { period: { gt: dayIn("UTC") }, status: { notIn: TOOK_NOTHING } },
    include: { recurringGift: { select: { org: { select: { timeZone: true } } } } },
    orderBy: { gaveAt: "asc" },
  });
  return tries.filter(
    ({ period, invoiceNumber, recurringGift }) =>
      period &&
      recurringGift &&
      isPeriodAhead(period, recurringGift.org.timeZone) &&
      readRenewalReference(invoiceNumber ?? "")?.period === period,
  );
}

export function describeScheduleAhead(gift: RecurringGift, paidPeriod?: Day | null): string {
  const fault = paidPeriod
    ? `It was charged for ${formatDay(paidPeriod)}`
    : `Its next charge is on ${formatDay(gift.nextChargeDate ?? gift.startDate)}`;
  return `${describeRecurring(gift)}. ${fault}.`;
}

export function flagScheduleAhead(gift: RecurringGift, paidPeriod?: Day | null): Promise<void> {
  return raise({
    orgId: gift.orgId,
    kind: "schedule_dated_ahead",
    subject: `${gift.id} ${paidPeriod ?? gift.nextChargeDate}`,
    recurringGiftId: gift.id,
    summary: describeScheduleAhead(gift, paidPeriod),
  });
}

interface ChargedEarly {
  gift: RecurringGift;
  /** As it would be without those tries. */
  schedule: Schedule;
  /** The oldest is first. */
  early: Donation[];
}

/**
 * Counts each early charge for the gift's next unpaid period, so that the donor pays no more than they agreed, and
 * brings the schedule back. Call it under the gift's lease.
 */
export async function bringScheduleBack(
  tx: Tx,
  { gift, schedule: before, early }: ChargedEarly,
  days: { charged: Day; earliestNext: Day },
  actor: string,
): Promise<void> {
  const schedule = { ...before };
  for (const { id, status } of early) {
    const period = TOOK_NOTHING.includes(status) ? null : nextChargeDay(schedule, days.charged);
    await tx.donation.update({ where: { id }, data: { period } });
    schedule.lastCharged = period ?? schedule.lastCharged;
  }
  const nextChargeDate = nextChargeDay(schedule, days.earliestNext);
  await tx.recurringGift.update({ where: { id: gift.id }, data: { startDate: schedule.startDate } });
  if (!gift.nextChargeDate || nextChargeDate === gift.nextChargeDate) return;
  const detail = `The server’s clock was wrong. The next charge is now on ${formatDay(nextChargeDate)}.`;
  await moveRecurringGift(gift, "reschedule", { detail, actor, data: { nextChargeDate } }, tx);
}

/** An early charge keeps its invoice number, as the provider does, so the period that it names can't be charged. */
export async function skipIfInvoiced(gift: RecurringGift, period: Day): Promise<boolean> {
  const invoiceNumber = renewalReference(gift.reference, period);
  const holder = await db().donation.findUnique({ where: { invoiceNumber } });
  if (!holder?.period || holder.period === period || TOOK_NOTHING.includes(holder.status)) return false;
  const nextChargeDate = nextChargeDay(await loadSchedule(gift), addDays(period, 1));
  const detail = `The renewal of ${formatDay(period)} is skipped: its invoice number was used while the server’s clock was wrong.`;
  await transaction(async (tx) => {
    await tx.recurringGift.updateMany({
      where: { id: gift.id, status: { in: BILLING } },
      data: { nextChargeDate },
    });
    await recordEvent({ orgId: gift.orgId, recurringGiftId: gift.id }, { type: "note", detail }, tx);
  });
  return true;
}
