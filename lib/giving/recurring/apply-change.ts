import { z } from "zod";
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import type { Biller } from "@/lib/connections/calls/gateway-for";
import { earliestStart, formatDay, type Day } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { db, transaction, type RecurringChange, type RecurringGift } from "@/lib/platform/db";
import type { Contract, ContractChange } from "@/lib/ports/gateway";
import { isBlocked, ok, unknown, type Outcome } from "@/lib/ports/outcomes";
import { recordEvent } from "@/lib/records/history/record-event";
import { findContracts, loadSchedule, withNextDay } from "./contract-steps";
import { recordLatest } from "./mirror-renewals";
import { moveRecurringGift, type Move } from "./move-recurring-gift";
import { scheduleOf } from "./plan-steps";
import { contractRef } from "./recurring-gift";
import { anchorOf, nextChargeDay, wouldBillArrears } from "./schedule";

export const changeSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("amount"), amountCents: z.int(), feeCents: z.int() }),
  z.object({
    kind: z.literal("card"),
    cardToken: z.string(),
    last4: z.string(),
    cardType: z.string(),
    cardExpiry: z.string(),
  }),
  z.object({ kind: z.literal("pause") }),
  z.object({ kind: z.literal("resume") }),
]);

export type Change = z.output<typeof changeSchema>;

export function moveFor(change: Pick<Change, "kind">): Move {
  return change.kind === "amount" || change.kind === "card" ? "change" : change.kind;
}

function wanted(change: Change): ContractChange {
  if (change.kind === "amount") return { amountCents: change.amountCents };
  return change.kind === "card" ? { token: change.cardToken } : { active: change.kind === "resume" };
}

function shows(contract: Contract, { amountCents, token, active }: ContractChange): boolean {
  return (
    (amountCents ?? contract.amountCents) === contract.amountCents &&
    (token ?? contract.token) === contract.token &&
    (active ?? contract.active) === contract.active
  );
}

function describe(change: Change): string {
  if (change.kind === "amount") return `The amount was changed to ${formatMoney(change.amountCents)}.`;
  if (change.kind === "card") return `The card was changed to ${change.cardType} ending ${change.last4}.`;
  return change.kind === "pause" ? "Paused." : "Resumed.";
}

interface Dates {
  startDate: Day;
  nextChargeDate: Day;
}

async function commit(gift: RecurringGift, pending: RecurringChange, dates?: Dates): Promise<Outcome<null>> {
  const change = changeSchema.parse(pending.change);
  const { kind, ...fields } = change;
  const next = dates ? ` The next charge is on ${formatDay(dates.nextChargeDate)}.` : "";
  const details = { detail: describe(change) + next, actor: pending.actor, data: { ...fields, ...dates } };
  await transaction(async (tx) => {
    await tx.recurringChange.deleteMany({ where: { recurringGiftId: gift.id } });
    await moveRecurringGift(gift, moveFor({ kind }), details, tx);
  });
  return ok(null);
}

async function dropChange(gift: RecurringGift, reason: string): Promise<void> {
  await transaction(async (tx) => {
    await tx.recurringChange.deleteMany({ where: { recurringGiftId: gift.id } });
    await recordEvent(
      { orgId: gift.orgId, recurringGiftId: gift.id },
      { type: "note", detail: `A change was not made. ${reason}` },
      tx,
    );
  });
}

/** The gift's contract as it stands; undefined when it is gone, or the proxy hides it. */
async function readBack(gateway: Biller, gift: RecurringGift): Promise<Outcome<Contract | undefined>> {
  const lookup = await findContracts(gateway, gift);
  if (lookup.kind !== "ok") return isBlocked(lookup) ? ok(undefined) : lookup;
  return ok(lookup.value.find(({ contractKey }) => contractKey === gift.subscriptionId));
}

/** Sends a change, and believes it only if the reply, or else the contract as read back, doesn't say otherwise. */
export async function changeAndCheck(
  gateway: Biller,
  gift: RecurringGift,
  change: ContractChange,
): Promise<Outcome<null>> {
  const outcome = await gateway.changeContract(contractRef(gift, gift.subscriptionId ?? ""), change);
  if (outcome.kind !== "ok") return outcome;
  const took = ({ amountCents = change.amountCents, token = change.token, ...rest }: Contract): boolean =>
    shows({ ...rest, amountCents, token }, change) &&
    (!change.startDate ||
      [rest.startDate ?? change.startDate, rest.nextChargeDate].includes(change.startDate));
  if (outcome.value && took(outcome.value)) return ok(null);
  const stored = await readBack(gateway, gift);
  if (stored.kind !== "ok") return unknown("unreadable", "the change could not be read back");
  return !stored.value || took(stored.value)
    ? ok(null)
    : unknown("unreadable", "the contract does not show the change");
}

async function send(
  org: PaymentOrg,
  gateway: Biller,
  gift: RecurringGift,
  pending: RecurringChange,
): Promise<Outcome<null>> {
  const change = wanted(changeSchema.parse(pending.change));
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
  const books = { ...gift, ...(await loadSchedule(gift)) };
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
