// A change that was asked for and is not confirmed yet, and its two ends.
import { z } from "zod";
import { formatDay, FREQUENCIES, type Day } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { noJson, transaction, type RecurringChange, type RecurringGift } from "@/lib/platform/db";
import { ok, type Outcome } from "@/lib/ports/outcomes";
import { listFunds } from "@/lib/records/funds/funds";
import { describeParts, withNames } from "@/lib/records/funds/parts";
import { audit } from "@/lib/records/history/audit";
import { recordEvent, SYSTEM } from "@/lib/records/history/record-event";
import { moveRecurringGift, type Move } from "./move-recurring-gift";
import { describeRecurring, describeTerms, paidWith } from "./recurring-gift";

const amount = { amountCents: z.int(), feeCents: z.int() };

const part = z.object({ fundId: z.string(), amountCents: z.int() });

export const changeSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("amount"), ...amount }),
  z.object({
    kind: z.literal("card"),
    cardToken: z.string(),
    last4: z.string(),
    cardType: z.string(),
    cardExpiry: z.string(),
  }),
  z.object({ kind: z.literal("fund"), fundId: z.string(), allocations: z.array(part).optional() }),
  z.object({ kind: z.literal("schedule"), frequency: z.enum(FREQUENCIES), startDate: z.string(), ...amount }),
  z.object({ kind: z.literal("pause") }),
  z.object({ kind: z.literal("resume") }),
]);

export type Change = z.output<typeof changeSchema>;

export function moveFor({ kind }: Pick<Change, "kind">): Move {
  if (kind === "schedule") return "reschedule";
  return kind === "pause" || kind === "resume" ? kind : "change";
}

async function describe(gift: RecurringGift, change: Change): Promise<string> {
  switch (change.kind) {
    case "amount":
      return `The amount was changed to ${formatMoney(change.amountCents)}.`;
    case "card":
      return `The ${paidWith(gift)} was changed to ${change.cardType} ending ${change.last4}.`;
    case "fund": {
      const parts = change.allocations ?? [{ fundId: change.fundId, amountCents: 0 }];
      return `The fund was changed to ${describeParts(withNames(parts, await listFunds(gift.orgId)))}.`;
    }
    case "schedule":
      return `The schedule was changed to ${describeTerms(change)}.`;
    case "pause":
      return "Paused.";
    case "resume":
      return "Resumed.";
  }
}

interface Dates {
  startDate: Day;
  nextChargeDate: Day;
}

export async function commit(
  gift: RecurringGift,
  pending: RecurringChange,
  dates?: Dates,
  move?: Move,
): Promise<Outcome<null>> {
  const change = changeSchema.parse(pending.change);
  const { kind, ...fields } = change;
  const next = dates ? ` The next charge is on ${formatDay(dates.nextChargeDate)}.` : "";
  const details = {
    detail: (await describe(gift, change)) + next,
    actor: pending.actor,
    data: {
      ...fields,
      ...dates,
      ...(change.kind === "card" && { failingSince: null }),
      ...(change.kind === "fund" && { allocations: change.allocations ?? noJson }),
    },
  };
  await transaction(async (tx) => {
    await tx.recurringChange.deleteMany({ where: { recurringGiftId: gift.id } });
    // Its donor has authorized it anew, even if the provider knows it by the same token.
    if (kind === "card")
      await tx.donation.updateMany({
        where: { recurringGiftId: gift.id, status: "returned" },
        data: { remedy: null, followUpOn: null },
      });
    if (await moveRecurringGift(gift, move ?? moveFor({ kind }), details, tx))
      await audit(
        { orgId: gift.orgId, name: pending.actor },
        `Changed a recurring gift (${kind})`,
        describeRecurring(gift),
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
    await audit(
      { orgId: gift.orgId, name: SYSTEM },
      "A change to a recurring gift was not made",
      `${describeRecurring(gift)}. ${reason}`,
      tx,
    );
  });
}
