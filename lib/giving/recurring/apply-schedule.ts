import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import type { Biller } from "@/lib/connections/calls/gateway-for";
import { utcDay, type Day } from "@/lib/input/days";
import { db, type RecurringChange, type RecurringGift } from "@/lib/platform/db";
import type { Contract } from "@/lib/ports/gateway";
import type { Declined, Outcome } from "@/lib/ports/outcomes";
import { changeAndCheck, readBack, shows } from "./change-and-check";
import { loadSchedule, withNextDay } from "./contract-steps";
import { recordLatest } from "./mirror-renewals";
import { commit, type Change } from "./pending-change";
import { countPaidRenewals } from "./record-renewals";
import { firstDayAfterChange, frequencyOf, nextChargeDay, type Schedule } from "./schedule";

type NewSchedule = Extract<Change, { kind: "schedule" }>;

const UNSEEN: Declined = {
  kind: "declined",
  message:
    "The payment service doesn’t show this gift’s schedule. The gift can be cancelled and set up anew.",
};
const PERIOD_REFUSED: Declined = {
  kind: "declined",
  message:
    "The payment service won’t change how often this gift is charged. It can be cancelled and set up anew.",
};

/** A charge that the counters show and the report doesn't may have been made as late as today. */
async function paidSchedule(gift: RecurringGift, contract: Contract): Promise<Schedule> {
  const schedule = await loadSchedule(gift);
  const isBehind = (await countPaidRenewals(gift)) < contract.bills;
  return isBehind ? { ...schedule, lastCharged: utcDay(new Date()) } : schedule;
}

/** A gateway that takes the new amount and keeps the old period could bill a month's gift weekly, so that is undone. */
async function undoIfHalfMade(
  org: PaymentOrg,
  gateway: Biller,
  gift: RecurringGift,
  asked: NewSchedule,
): Promise<Declined | undefined> {
  const after = await readBack(gateway, gift);
  const contract = after.kind === "ok" ? after.value : undefined;
  if (!contract || !startsOn(contract, asked.startDate) || contract.frequency === asked.frequency) return;
  const schedule = await paidSchedule(gift, contract);
  const { amountCents, frequency } = gift;
  const [outcome, day] = await withNextDay(
    org.timeZone,
    (earliest) => nextChargeDay(schedule, earliest),
    (startDate) => changeAndCheck(gateway, gift, { amountCents, frequency, startDate }),
  );
  if (outcome.kind !== "ok") return;
  await db().recurringGift.update({ where: { id: gift.id }, data: { startDate: day, nextChargeDate: day } });
  return PERIOD_REFUSED;
}

function startsOn({ startDate, nextChargeDate }: Contract, day: Day): boolean {
  return (startDate ?? nextChargeDate) === day;
}

/** Names the amount, period and first day in one call. A day that has become too soon gives way to a later one. */
export async function sendSchedule(
  org: PaymentOrg,
  gateway: Biller,
  gift: RecurringGift,
  pending: RecurringChange,
  asked: NewSchedule,
): Promise<Outcome<null>> {
  const before = await readBack(gateway, gift);
  if (before.kind !== "ok") return before;
  const contract = before.value;
  if (!contract?.frequency) return UNSEEN;
  const terms = { amountCents: asked.amountCents, frequency: asked.frequency };
  if (pending.sent && shows(contract, terms) && startsOn(contract, asked.startDate)) {
    const { startDate } = asked;
    return commit(gift, pending, { startDate, nextChargeDate: contract.nextChargeDate ?? startDate });
  }

  await recordLatest(org, gateway, gift, contract);
  const paid = { ...(await paidSchedule(gift, contract)), frequency: frequencyOf(gift, contract) };
  const [outcome, day] = await withNextDay(
    org.timeZone,
    (earliest) => firstDayAfterChange(paid, asked, earliest),
    async (startDate) => {
      // The day is written down, so that after a lost reply the contract can be known by it.
      const data = { sent: true, change: { ...asked, startDate } };
      await db().recurringChange.updateMany({ where: { recurringGiftId: gift.id }, data });
      return changeAndCheck(gateway, gift, { ...terms, startDate });
    },
  );
  if (outcome.kind === "ok") return commit(gift, pending, { startDate: day, nextChargeDate: day });
  if (outcome.kind !== "unknown" || outcome.cause !== "unreadable") return outcome;
  return (await undoIfHalfMade(org, gateway, gift, { ...asked, startDate: day })) ?? outcome;
}
