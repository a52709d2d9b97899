// Carries out what plan-renewal.ts decides.
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { contractLease } from "@/lib/giving/recurring/advance";
import { loadSchedule } from "@/lib/giving/recurring/contract-steps";
import { recoverTerms } from "@/lib/giving/recurring/copy-terms";
import { moveRecurringGift } from "@/lib/giving/recurring/move-recurring-gift";
import { latestTry } from "@/lib/giving/recurring/own-steps";
import { BILLING, paidWith } from "@/lib/giving/recurring/recurring-gift";
import { dayIn, formatDay } from "@/lib/input/days";
import { db, transaction, type Donation, type RecurringGift } from "@/lib/platform/db";
import { BUSY, withLease } from "@/lib/platform/lease";
import { mailJob, queue } from "@/lib/platform/queue";
import { ok, type Failure, type Outcome } from "@/lib/ports/outcomes";
import { chargePeriod } from "./charge-period";
import { skipIfInvoiced } from "./charged-early";
import { planRenewal, type Step } from "./plan-renewal";
import { isCleared } from "./restored";

const WAIT_SECONDS = 300;
/** More steps than any gift needs at once: recording what was found, moving on, charging, and moving on again. */
const MOST_STEPS = 8;

async function wait({ id }: RecurringGift, failure?: Failure, attempts = 0): Promise<Outcome<null>> {
  const seconds = failure ? Math.min(6 * 3600, 60 * 2 ** attempts) : WAIT_SECONDS;
  await db().recurringGift.updateMany({
    where: { id, status: { in: BILLING } },
    data: { waitUntil: new Date(Date.now() + seconds * 1000), attempts: failure ? attempts + 1 : 0 },
  });
  return failure ?? ok(null);
}

function afterDecline(gift: RecurringGift, declined: Donation, step: Step): Promise<void> {
  const { orgId, id } = declined;
  const message = declined.processorMessage ?? "Declined";
  return transaction(async (tx) => {
    // A return has had a letter of its own.
    if (declined.status !== "returned")
      await queue([mailJob(`renewal-failed:${id}`, { kind: "renewal-failed", orgId, id })], tx);
    if (step.do !== "retry") {
      const why =
        declined.remedy === "new_card"
          ? `the bank won’t take its ${paidWith(gift)} again`
          : "two weeks of declines";
      return void (await moveRecurringGift(
        gift,
        "suspend",
        { detail: `Suspended: ${why}. ${message}`, data: { message } },
        tx,
      ));
    }
    const data = {
      message,
      nextChargeDate: step.day,
      failingSince: step.failingSince,
      waitUntil: null,
      attempts: 0,
    };
    const detail = `The latest renewal was declined, and is tried again on ${formatDay(step.day)}: ${message}`;
    if (!(await moveRecurringGift(gift, "fail", { detail, data }, tx)))
      await tx.recurringGift.updateMany({ where: { id: gift.id, status: "failing" }, data });
  });
}

/** Undefined when there may be another step to take. */
async function takeStep(org: PaymentOrg, gift: RecurringGift): Promise<Outcome<null> | undefined> {
  const latest = await latestTry(gift);
  const today = dayIn(org.timeZone);
  const step = planRenewal({ ...gift, ...(await loadSchedule(gift)) }, latest, today, new Date());
  switch (step.do) {
    case "nothing":
      return ok(null);
    case "wait":
      return wait(gift);
    case "advance": {
      const data = { nextChargeDate: step.day, waitUntil: null, attempts: 0 };
      await db().recurringGift.updateMany({ where: { id: gift.id, status: { in: BILLING } }, data });
      return ok(null);
    }
    case "recover":
      await moveRecurringGift(gift, "recover", {
        detail: "A renewal went through again.",
        data: { nextChargeDate: step.day },
      });
      return undefined;
    case "retry":
    case "suspend":
      if (latest) await afterDecline(gift, latest, step);
      return undefined;
    case "charge": {
      if (await skipIfInvoiced(gift, step.period)) return undefined;
      // Once cleared, it is planned afresh: the comparison may have recorded a charge a moment ago.
      if (gift.restoredAt)
        return (await isCleared(org, gift, gift.restoredAt, step.period)) ? undefined : wait(gift);
      const outcome = await chargePeriod(org, gift, step.period);
      return outcome.kind === "ok" ? undefined : wait(gift, outcome, gift.attempts);
    }
  }
}

async function takeSteps(org: PaymentOrg, id: string): Promise<Outcome<null>> {
  for (let count = 0; ; count++) {
    const stored = await db().recurringGift.findUniqueOrThrow({ where: { id }, include: { change: true } });
    // A change that was asked for comes first.
    if (stored.change || count === MOST_STEPS) return wait(stored);
    const gift = count === 0 ? await recoverTerms(org, stored) : ok(stored);
    if (gift.kind !== "ok") return wait(stored, gift, stored.attempts);
    const outcome = await takeStep(org, gift.value);
    if (outcome) return outcome;
  }
}

/** Does all that is due for one gift, and is safe to call at any time. It fails when the provider can't be asked. */
export async function renew(org: PaymentOrg, id: string): Promise<Outcome<null>> {
  const outcome = await withLease(contractLease(id), () => takeSteps(org, id));
  return outcome === BUSY ? ok(null) : outcome;
}
