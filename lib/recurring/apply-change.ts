import { z } from "zod";
import { recordEvent } from "@/lib/history/record-event";
import { formatDay, type Day } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import type { PaymentOrg } from "@/lib/orgs/find-org";
import type { Contract, ContractChange, PaymentGateway } from "@/lib/payments/gateway";
import { ok, type Outcome } from "@/lib/payments/outcomes";
import { db, transaction, type RecurringChange, type RecurringGift } from "@/lib/platform/db";
import { findContracts, withNextDay } from "./contract-steps";
import { moveRecurringGift, type Move } from "./move-recurring-gift";
import { contractRef } from "./recurring-gift";

const changeSchema = z.discriminatedUnion("kind", [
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

function describe(change: Change, nextDay: Day | undefined): string {
  if (change.kind === "amount") return `The amount was changed to ${formatMoney(change.amountCents)}.`;
  if (change.kind === "card") return `The card was changed to ${change.cardType} ending ${change.last4}.`;
  return change.kind === "pause"
    ? "Paused."
    : `Resumed.${nextDay ? ` The next charge is on ${formatDay(nextDay)}.` : ""}`;
}

async function commit(
  gift: RecurringGift,
  pending: RecurringChange,
  nextDay: Day | undefined,
): Promise<Outcome<null>> {
  const change = changeSchema.parse(pending.change);
  const { kind, ...fields } = change;
  const data = kind === "resume" ? { nextChargeDate: nextDay } : fields;
  await transaction(async (tx) => {
    await tx.recurringChange.deleteMany({ where: { recurringGiftId: gift.id } });
    await moveRecurringGift(
      gift,
      moveFor(change),
      { detail: describe(change, nextDay), actor: pending.actor, data },
      tx,
    );
  });
  return ok(null);
}

export async function dropChange(gift: RecurringGift, reason: string): Promise<void> {
  await transaction(async (tx) => {
    await tx.recurringChange.deleteMany({ where: { recurringGiftId: gift.id } });
    await recordEvent(
      { orgId: gift.orgId, recurringGiftId: gift.id },
      { type: "note", detail: `A change was not made. ${reason}` },
      tx,
    );
  });
}

/** Sends the pending change, unless an earlier try whose reply was lost turns out to have made it. */
export async function applyChange(
  org: PaymentOrg,
  gateway: PaymentGateway,
  gift: RecurringGift,
  pending: RecurringChange,
): Promise<Outcome<null>> {
  const change = wanted(changeSchema.parse(pending.change));
  if (pending.sent) {
    const lookup = await findContracts(gateway, gift);
    if (lookup.kind !== "ok") return lookup;
    const contract = lookup.value.find(({ contractKey }) => contractKey === gift.subscriptionId);
    if (contract && shows(contract, change)) return commit(gift, pending, contract.nextChargeDate);
  }
  await db().recurringChange.updateMany({ where: { recurringGiftId: gift.id }, data: { sent: true } });
  const ref = contractRef(gift, gift.subscriptionId ?? "");
  // Resuming names a new first day; without one the gateway could bill for the time that was paused.
  const [outcome, day] = change.active
    ? await withNextDay(gift, org.timeZone, (startDate) =>
        gateway.changeContract(ref, { ...change, startDate }),
      )
    : [await gateway.changeContract(ref, change), undefined];

  if (outcome.kind === "ok") return commit(gift, pending, outcome.value?.nextChargeDate ?? day);
  // Whoever asked was told to wait only if an earlier try was lost; otherwise they hear now that it failed.
  if (outcome.kind === "declined" || (outcome.kind === "not_sent" && !pending.sent))
    await dropChange(gift, outcome.message);
  return outcome;
}
