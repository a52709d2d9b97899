// Carries out what plan-steps.ts decides.
import { subjectAt } from "@/lib/connections/accounts/connection";
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import type { Biller } from "@/lib/connections/calls/gateway-for";
import { dayIn, earliestStart, formatDay, nextOnSchedule, type Day } from "@/lib/input/days";
import { db, type RecurringGift } from "@/lib/platform/db";
import type { Contract } from "@/lib/ports/gateway";
import { isBlocked, ok, type Outcome } from "@/lib/ports/outcomes";
import { raise, withdraw } from "@/lib/records/attention/items";
import { addNote } from "./add-note";
import { changeAndCheck } from "./change-and-check";
import { deleteContracts, findContracts, loadSchedule, withNextDay } from "./contract-steps";
import { mirrorRenewals, recordLatest } from "./mirror-renewals";
import { moveRecurringGift } from "./move-recurring-gift";
import { LASTING_FLAGS, planSteps, type Step, type Today } from "./plan-steps";
import { recordRenewals } from "./record-renewals";
import { describeRecurring } from "./recurring-gift";

interface Work {
  org: PaymentOrg;
  gateway: Biller;
  gift: RecurringGift;
}

export function todayFor({ timeZone }: PaymentOrg): Today {
  return { today: dayIn(timeZone), earliest: earliestStart(timeZone) };
}

function flag(gift: RecurringGift, { kind, remark }: Extract<Step, { do: "flag" }>): Promise<void> {
  // An event is an item of its own each time, and a state is one item for as long as it lasts.
  const subject = kind === "contract_changed" ? `${gift.id} ${remark}` : gift.id;
  return raise({
    orgId: gift.orgId,
    kind,
    subject,
    recurringGiftId: gift.id,
    summary: `${describeRecurring(gift)}. ${remark}`,
  });
}

/** A request that we had given up on can still take effect. Its contract would bill twice, or after a cancellation. */
async function deleteStray(
  { org, gateway, gift }: Work,
  { contractKey, bills, failures }: Contract,
): Promise<Outcome<null>> {
  // If this fails, the daily comparison finds the charges. Stopping the next one matters more.
  if (bills + failures > 0) await recordRenewals(org, gateway, gift, contractKey);
  const removal = await deleteContracts(gateway, gift, [contractKey]);
  if (removal.kind !== "ok") return removal;
  await addNote(gift, `A stray contract, ${contractKey}, was deleted at the gateway.`);
  if (bills > 0) {
    const summary = `${describeRecurring(gift)}. Stray contract ${contractKey} billed before it was deleted; its charges may need refunding.`;
    await raise({
      orgId: gift.orgId,
      kind: "contract_differs",
      subject: subjectAt(gift.connectionId, contractKey),
      recurringGiftId: gift.id,
      summary,
    });
  }
  return removal;
}

async function reschedule({ org, gateway, gift }: Work, wanted: Day, why: string): Promise<Outcome<null>> {
  const [outcome, day] = await withNextDay(
    org.timeZone,
    (earliest) => nextOnSchedule(wanted, gift.frequency, earliest),
    (startDate) => changeAndCheck(gateway, gift, { startDate }),
  );
  if (outcome.kind !== "ok") {
    const remark = `Its next charge should be moved to ${formatDay(day)}, ${why}. ${outcome.message}`;
    await flag(gift, { do: "flag", kind: "contract_differs", remark });
    return outcome;
  }
  await db().recurringGift.update({ where: { id: gift.id }, data: { startDate: day, nextChargeDate: day } });
  await addNote(gift, `The next charge was set for ${formatDay(day)}, ${why}.`);
  return outcome;
}

async function perform(work: Work, step: Step): Promise<Outcome<unknown>> {
  const { org, gateway, gift } = work;
  switch (step.do) {
    case "record":
      return mirrorRenewals(org, gateway, gift, step.contract);
    case "delete":
      return deleteStray(work, step.contract);
    case "reschedule":
      return reschedule(work, step.day, step.why);
    case "move":
      return ok(await moveRecurringGift(gift, step.move, step));
    case "flag":
      return ok(await flag(gift, step));
    case "follow": {
      const { startDate, nextChargeDate } = step;
      return ok(
        await db().recurringGift.update({ where: { id: gift.id }, data: { startDate, nextChargeDate } }),
      );
    }
  }
}

/**
 * Makes one recurring gift agree with its contracts. Call it under the gift's lease. `seen` is its contract as
 * just listed; that may be out of date, so it is trusted only for recording what has been billed.
 */
export async function mirrorContracts(
  org: PaymentOrg,
  gateway: Biller,
  id: string,
  seen?: Contract,
): Promise<Outcome<unknown>> {
  const gift = await db().recurringGift.findFirstOrThrow({
    where: { orgId: org.id, id },
    include: { change: true },
  });
  if (gift.status === "pending" || gift.status === "cancelling") return ok(null);
  const plan = async (contracts: Contract[]): Promise<Step[]> =>
    planSteps(
      { ...gift, ...(await loadSchedule(gift)), changing: gift.change !== null },
      contracts,
      todayFor(org),
    );
  const isHarmless = (step: Step): boolean =>
    step.do === "record" || (step.do === "follow" && step.startDate === gift.startDate);

  let steps = seen && (await plan([seen]));
  if (!steps?.every(isHarmless)) {
    const lookup = await findContracts(
      gateway,
      gift.creation === "not_sent" ? { ...gift, creation: "in_doubt" } : gift,
    );
    if (lookup.kind !== "ok") return lookup;
    const own = lookup.value.find(({ contractKey }) => contractKey === gift.subscriptionId);
    await recordLatest(org, gateway, gift, own);
    steps = await plan(lookup.value);
  }

  let result: Outcome<unknown> = ok(null);
  const raised = new Set(steps.flatMap((step) => (step.do === "flag" ? step.kind : [])));
  for (const step of steps) {
    const outcome = await perform({ org, gateway, gift }, step);
    if (outcome.kind === "ok") continue;
    if (step.do !== "reschedule") result = outcome;
    // The books are left as they are, so that the next poll decides the same.
    else if (!isBlocked(outcome)) return outcome;
    // A proxy that refuses changes has just been flagged, and must not stop the rest of the poll.
    else raised.add("contract_differs");
  }
  if (!gift.change)
    await withdraw(
      org.id,
      LASTING_FLAGS.filter((kind) => !raised.has(kind)),
      [id],
    );
  return result;
}
