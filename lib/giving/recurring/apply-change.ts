import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import type { Biller } from "@/lib/connections/calls/gateway-for";
import { earliestStart } from "@/lib/input/days";
import { db, type RecurringChange, type RecurringGift } from "@/lib/platform/db";
import type { ContractChange } from "@/lib/ports/gateway";
import { ok, type Outcome } from "@/lib/ports/outcomes";
import { sendSchedule } from "./apply-schedule";
import { changeAndCheck, readBack, shows } from "./change-and-check";
import { loadSchedule, withNextDay } from "./contract-steps";
import { recordLatest } from "./mirror-renewals";
import { changeSchema, commit, dropChange, type Change } from "./pending-change";
import { scheduleOf } from "./plan-steps";
import { anchorOf, frequencyOf, nextChargeDay, wouldBillArrears } from "./schedule";

function wanted(change: Change): ContractChange {
  if (change.kind === "amount") return { amountCents: change.amountCents };
  return change.kind === "card" ? { token: change.cardToken } : { active: change.kind === "resume" };
}

/** The gateway knows nothing of funds, but what it has charged so far belongs to the old one. */
async function moveFund(
  org: PaymentOrg,
  gateway: Biller,
  gift: RecurringGift,
  pending: RecurringChange,
): Promise<Outcome<null>> {
  const contract = await readBack(gateway, gift);
  if (contract.kind !== "ok") return contract;
  await recordLatest(org, gateway, gift, contract.value);
  return commit(gift, pending);
}

async function send(
  org: PaymentOrg,
  gateway: Biller,
  gift: RecurringGift,
  pending: RecurringChange,
): Promise<Outcome<null>> {
  const asked = changeSchema.parse(pending.change);
  if (asked.kind === "fund") return moveFund(org, gateway, gift, pending);
  if (asked.kind === "schedule") return sendSchedule(org, gateway, gift, pending, asked);
  const change = wanted(asked);
  // A pause needs no dates, and must not wait for a list that is out of order.
  const isFirstPause = change.active === false && !pending.sent;
  const before = isFirstPause ? ok(undefined) : await readBack(gateway, gift);
  if (before.kind !== "ok" && change.active !== false) return before;
  const contract = before.kind === "ok" ? before.value : undefined;

  if (contract && pending.sent && shows(contract, change)) {
    const { nextChargeDate } = contract;
    return commit(
      gift,
      pending,
      change.active && nextChargeDate ? { startDate: anchorOf(gift, contract), nextChargeDate } : undefined,
    );
  }
  await db().recurringChange.updateMany({ where: { recurringGiftId: gift.id }, data: { sent: true } });
  const isBehind = contract ? contract.active && wouldBillArrears(gift, contract) : gift.status === "failing";
  // Unless it is given a new first day, the gateway bills for every period that was paused or declined.
  if (!(change.active ?? isBehind)) {
    const outcome = await changeAndCheck(gateway, gift, change);
    return outcome.kind === "ok" ? commit(gift, pending) : outcome;
  }
  await recordLatest(org, gateway, gift, contract);
  const frequency = contract ? frequencyOf(gift, contract) : gift.frequency;
  const books = { ...gift, ...(await loadSchedule(gift)), frequency };
  const schedule = contract ? scheduleOf(books, contract, earliestStart(org.timeZone)) : books;
  const [outcome, day] = await withNextDay(
    org.timeZone,
    (earliest) => nextChargeDay(schedule, earliest, contract),
    (startDate) => changeAndCheck(gateway, gift, { ...change, startDate }),
  );
  return outcome.kind === "ok" ? commit(gift, pending, { startDate: day, nextChargeDate: day }) : outcome;
}

/** Sends the pending change, unless an earlier try whose reply was lost turns out to have made it. */
export async function applyChange(
  org: PaymentOrg,
  gateway: Biller,
  gift: RecurringGift,
  pending: RecurringChange,
): Promise<Outcome<null>> {
  const outcome = await send(org, gateway, gift, pending);
  // Whoever asked was told to wait only if an earlier try was lost; otherwise they hear now that it failed.
  if (outcome.kind === "declined" || (outcome.kind === "not_sent" && !pending.sent))
    await dropChange(gift, outcome.message);
  return outcome;
}
