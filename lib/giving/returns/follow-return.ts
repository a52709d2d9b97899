import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { billerForGift } from "@/lib/connections/calls/gateway-for";
import { followGift } from "@/lib/giving/gifts/follow-gift";
import { isReturnUnconfirmed } from "@/lib/giving/gifts/settle-debit";
import { ageMs, DEBIT_MS } from "@/lib/giving/lookups/timing";
import { contractLease } from "@/lib/giving/recurring/advance";
import { changeAndCheck } from "@/lib/giving/recurring/change-and-check";
import { moveRecurringGift } from "@/lib/giving/recurring/move-recurring-gift";
import { describeRecurring, recurringGiftById } from "@/lib/giving/recurring/recurring-gift";
import { chargePeriod } from "@/lib/giving/renewals/charge-period";
import { addDays, dayIn, formatDay, type Day } from "@/lib/input/days";
import { db, type Donation, type RecurringGift } from "@/lib/platform/db";
import { BUSY, withLease } from "@/lib/platform/lease";
import { backOffSeconds, queue, subjectJob } from "@/lib/platform/queue";
import { isBlocked, notSent, ok, type Outcome } from "@/lib/ports/outcomes";
import { raise, withdraw } from "@/lib/records/attention/items";
import { recordEvent } from "@/lib/records/history/record-event";
import { planReturn, type Plan } from "./plan-return";

const TRIES_BEFORE_ALERT = 4;

export async function planFor(returned: Donation, gift: RecurringGift, today: Day): Promise<Plan> {
  const charges = await db().donation.findMany({
    // One that was only counted as not made may turn up yet.
    where: { recurringGiftId: gift.id, status: { not: "abandoned" }, NOT: { status: "failed", lookups: 0 } },
    orderBy: { gaveAt: "desc" },
    select: { id: true, status: true },
  });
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

/** Staff may have been wrong about a debit that had not settled. It is not debited again while it may still be paid. */
async function mayStillBePaid(org: PaymentOrg, returned: Donation): Promise<boolean> {
  if (!(await isReturnUnconfirmed(returned))) return false;
  const rows = await followGift(org, returned);
  const present = await db().donation.findUniqueOrThrow({ where: { id: returned.id } });
  if (present.status !== "returned") return true;
  if (!(await isReturnUnconfirmed(present))) return false;
  return ageMs(returned.gaveAt) < DEBIT_MS || (rows.kind !== "ok" && !isBlocked(rows));
}

/** Gives the day on which to look again, or null when all is done. Call it under the recurring gift's lease. */
async function follow(
  org: PaymentOrg,
  returned: Donation,
  recurringGiftId: string,
): Promise<Outcome<Day | null>> {
  const [gift, today] = [await recurringGiftById(org.id, recurringGiftId), dayIn(org.timeZone)];
  const plan = await planFor(returned, gift, today);
  if (plan.do === "nothing") return ok(null);
  if (plan.do === "retry" && plan.day > today) {
    const detail = `The debit of ${formatDay(returned.giftDate)} was returned, and is tried again on ${formatDay(plan.day)}.`;
    await recordEvent({ orgId: org.id, recurringGiftId }, { type: "note", detail });
    return ok(plan.day);
  }
  if (plan.do === "retry" && (await mayStillBePaid(org, returned))) return ok(addDays(today, 1));
  // A pause or a new amount that was asked for comes first.
  if (
    plan.do === "wait" ||
    (plan.do === "retry" && (await db().recurringChange.findUnique({ where: { recurringGiftId } })))
  )
    return notSent("timeout");
  const outcome = await (plan.do === "retry"
    ? chargePeriod(org, gift, plan.period)
    : stop(org, gift, returned));
  if (outcome.kind === "ok") return ok(null);
  if (plan.do === "stop" && returned.lookups >= TRIES_BEFORE_ALERT) {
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
  await db().donation.updateMany({ where: { id, status: "returned" }, data: { followUpOn: outcome.value } });
  await withdraw(org.id, ["stop_stuck"], [id]);
}
