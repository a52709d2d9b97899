import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { billerForGift } from "@/lib/connections/calls/gateway-for";
import { addNote } from "@/lib/giving/recurring/add-note";
import { contractLease } from "@/lib/giving/recurring/advance";
import { changeAndCheck } from "@/lib/giving/recurring/change-and-check";
import { moveRecurringGift } from "@/lib/giving/recurring/move-recurring-gift";
import { describeRecurring, recurringGiftById } from "@/lib/giving/recurring/recurring-gift";
import { chargePeriod } from "@/lib/giving/renewals/charge-period";
import { addDays, dayIn, formatDay, type Day } from "@/lib/input/days";
import { db, type Donation, type RecurringGift, type Tx } from "@/lib/platform/db";
import { BUSY, withLease } from "@/lib/platform/lease";
import { backOffSeconds, queue, subjectJob } from "@/lib/platform/queue";
import { isBlocked, notSent, ok, type Outcome } from "@/lib/ports/outcomes";
import { raise, withdraw } from "@/lib/records/attention/items";
import { checkRetry } from "./check-retry";
import { callsForStop, planReturn, type Charges, type Plan } from "./plan-return";

const TRIES_BEFORE_ALERT = 4;

function chargesOf(recurringGiftId: string, tx: Tx = db()): Promise<Charges> {
  return tx.donation.findMany({
    // One that was only counted as not made may turn up yet.
    where: { recurringGiftId, status: { not: "abandoned" }, NOT: { status: "failed", lookups: 0 } },
    orderBy: { gaveAt: "desc" },
    select: { id: true, status: true },
  });
}

export async function planFor(returned: Donation, gift: RecurringGift, today: Day): Promise<Plan> {
  const charges = await chargesOf(gift.id);
  const refunds = await db().refund.count({ where: { donationId: returned.id, status: { not: "failed" } } });
  return planReturn({ ...returned, isRefunded: refunds > 0 }, gift, charges, today);
}

async function stop(org: PaymentOrg, gift: RecurringGift, returned: Donation): Promise<Outcome<unknown>> {
  const biller = gift.ownSchedule ? undefined : billerForGift(org, gift);
  const stopped =
    biller?.kind === "ok"
      ? await changeAndCheck(biller.value, gift, { active: false })
      : (biller ?? ok(null));
  const why = `its charge of ${formatDay(returned.giftDate)} came back`;
  if (isBlocked(stopped))
    await moveRecurringGift(gift, "askToCancel", {
      detail: `Cancelling, since ${why} and the proxy allows no pause.`,
    });
  else if (stopped.kind === "ok")
    await moveRecurringGift(gift, "suspend", {
      detail: `Suspended: ${why}.`,
      data: { message: returned.processorMessage },
    });
  else return stopped;
  return ok(null);
}

async function retry(
  org: PaymentOrg,
  gift: RecurringGift,
  returned: Donation,
  { day, period }: Extract<Plan, { do: "retry" }>,
): Promise<Outcome<Day | null>> {
  const today = dayIn(org.timeZone);
  const debit = `The debit of ${formatDay(returned.giftDate)}`;
  if (day > today) {
    await addNote(gift, `${debit} was returned, and is tried again on ${formatDay(day)}.`);
    return ok(day);
  }
  // A pause or a new amount that was asked for comes first.
  if (await db().recurringChange.findUnique({ where: { recurringGiftId: gift.id } }))
    return notSent("timeout");
  const verdict = await checkRetry(org, gift, returned);
  if (verdict.kind !== "ok") return verdict;
  if (verdict.value.retry === "later") return ok(addDays(today, 1));
  if (verdict.value.retry === "never") {
    await addNote(gift, `${debit} is not tried again, since ${verdict.value.why}.`);
    return ok(null);
  }
  const outcome = await chargePeriod(org, gift, period);
  return outcome.kind === "ok" ? ok(null) : outcome;
}

/** Gives the day on which to look again, or null when all is done. Call it under the recurring gift's lease. */
async function follow(
  org: PaymentOrg,
  returned: Donation,
  recurringGiftId: string,
): Promise<Outcome<Day | null>> {
  const gift = await recurringGiftById(org.id, recurringGiftId);
  const plan = await planFor(returned, gift, dayIn(org.timeZone));
  if (plan.do === "nothing") return ok(null);
  if (plan.do === "wait") return notSent("timeout");
  if (plan.do === "retry") return retry(org, gift, returned, plan);
  const outcome = await stop(org, gift, returned);
  if (outcome.kind === "ok") return ok(null);
  if (returned.lookups >= TRIES_BEFORE_ALERT) {
    const summary = `${describeRecurring(gift)}. ${outcome.message}`;
    await raise({ orgId: org.id, kind: "stop_stuck", subject: returned.id, recurringGiftId, summary });
  }
  return outcome;
}

/** Stops a returned charge's recurring gift, or debits it again. It is safe to call at any time. */
export async function followReturn(org: PaymentOrg, id: string): Promise<void> {
  const due = { id, orgId: org.id, followUpOn: { lte: dayIn(org.timeZone) } };
  const [returned] = await db().donation.updateManyAndReturn({
    where: due,
    data: { lookups: { increment: 1 } },
  });
  const recurringGiftId = returned?.recurringGiftId;
  if (!returned || !recurringGiftId) return;
  const outcome = await withLease(contractLease(recurringGiftId), () =>
    follow(org, returned, recurringGiftId),
  );
  if (outcome === BUSY || outcome.kind !== "ok")
    return queue([subjectJob("follow-return", returned, backOffSeconds(returned.lookups))]);
  // A graver reason that came meanwhile is still to be followed.
  await db().donation.updateMany({
    where: { id, status: "returned", remedy: returned.remedy },
    data: { followUpOn: outcome.value },
  });
  await withdraw(org.id, ["stop_stuck"], [id]);
}

/** For a restore: a retry that was waiting may have been made since, or its gift cancelled. A stop is still wanted. */
export async function dropRetries(tx: Tx, orgId: number): Promise<void> {
  const waiting = await tx.donation.findMany({
    where: { orgId, followUpOn: { gt: tx.donation.fields.returnedOn } },
  });
  for (const returned of waiting) {
    const { id, recurringGiftId } = returned;
    if (recurringGiftId && callsForStop(returned, await chargesOf(recurringGiftId, tx))) continue;
    await tx.donation.update({ where: { id }, data: { followUpOn: null } });
  }
}
