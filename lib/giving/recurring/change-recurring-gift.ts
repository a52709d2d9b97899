import { z } from "zod";
import { paymentOrg, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { billerForGift } from "@/lib/connections/calls/gateway-for";
import { issuedCardSql, unusableToken, type IssuedCard } from "@/lib/giving/instruments/issued-card";
import { earliestStart, formatDay, type Day } from "@/lib/input/days";
import { feeToCover, parseAmount } from "@/lib/input/money";
import { db, query, sql, transaction, type RecurringGift } from "@/lib/platform/db";
import { queue, subjectJob } from "@/lib/platform/queue";
import { invalidField, parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { isBlocked } from "@/lib/ports/outcomes";
import { audit, type Actor } from "@/lib/records/history/audit";
import { advanceRecurringGift } from "./advance";
import { moveFor, type Change } from "./apply-change";
import { loadSchedule } from "./contract-steps";
import { mayMove } from "./move-recurring-gift";
import { describeRecurring, recurringGiftById } from "./recurring-gift";
import { nextChargeDay } from "./schedule";

const requestSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("amount"), amount: z.string() }),
  z.object({ kind: z.literal("card"), token: z.string() }),
  z.object({ kind: z.enum(["pause", "resume"]) }),
]);

type ChangeRequest = z.output<typeof requestSchema>;

const DONE: Record<Change["kind"], string> = {
  amount: "The amount is changed, from the next charge on.",
  card: "The card is changed. Nothing was charged today.",
  pause: "The gift is paused. Nothing will be charged until it is resumed.",
  resume: "The gift is resumed. Nothing is charged for the time that it was paused.",
};

async function changeFor(org: PaymentOrg, gift: RecurringGift, request: ChangeRequest): Promise<Change> {
  if (request.kind === "amount") {
    const cents = parseAmount(request.amount, org);
    if (!cents.ok) throw invalidField("amount", cents.error);
    const feeCents = gift.feeCents > 0 ? feeToCover(cents.value, org) : 0;
    return { kind: "amount", amountCents: cents.value + feeCents, feeCents };
  }
  if (request.kind !== "card") return { kind: request.kind };
  const [row] = await query<{ card: IssuedCard | null }>(
    sql`SELECT ${issuedCardSql(org.id, request.token.replaceAll("\0", ""))} AS card`,
  );
  if (row?.card?.connectionId !== gift.connectionId) throw unusableToken();
  const { token: cardToken, last4, cardType, cardExpiry } = row.card;
  return { kind: "card", cardToken, last4, cardType, cardExpiry };
}

/** The day of the next charge if the gift were resumed, or its card changed, now. It is shown before either is. */
export async function dayAfterChange(gift: RecurringGift, timeZone: string): Promise<Day> {
  return gift.nextChargeDate ?? nextChargeDay(await loadSchedule(gift), earliestStart(timeZone));
}

/** Changes the amount or card, pauses or resumes; never charges. Gives a sentence that says how it went. */
export async function changeRecurringGift(
  actor: Actor,
  gift: RecurringGift,
  typed: unknown,
): Promise<string> {
  const request = parseOrRefuse(requestSchema, typed);
  if (!mayMove(gift.status, moveFor(request)))
    throw new Refusal(409, `That can’t be done while the recurring gift is ${gift.status}.`);
  const org = await paymentOrg(gift.orgId);
  const gateway = billerForGift(org, gift);
  if (gateway.kind !== "ok") throw new Refusal(409, `Nothing was changed. ${gateway.message}`);
  const change = await changeFor(org, gift, request);

  await transaction(async (tx) => {
    const { count } = await tx.recurringChange.createMany({
      data: { recurringGiftId: gift.id, change, actor: actor.name },
      skipDuplicates: true,
    });
    if (count === 0)
      throw new Refusal(
        409,
        "An earlier change is still being confirmed. Please try again in a few minutes.",
      );
    await audit(actor, `Changed a recurring gift (${change.kind})`, describeRecurring(gift), tx);
    await queue([subjectJob("advance-recurring", gift, 5)], tx);
  });
  const outcome = await advanceRecurringGift(org, gift.id);
  if (outcome.kind === "ok") {
    const { nextChargeDate: next } = await recurringGiftById(org.id, gift.id);
    return `${DONE[change.kind]}${next ? ` The next charge is on ${formatDay(next)}.` : ""}`;
  }
  if (await db().recurringChange.findUnique({ where: { recurringGiftId: gift.id } })) {
    return "The payment service hasn’t confirmed the change yet. We will keep trying, and send an email once it has.";
  }
  const advice = isBlocked(outcome)
    ? "Changes aren’t available here; the gift can be cancelled and set up anew."
    : outcome.message;
  throw new Refusal(outcome.kind === "declined" ? 422 : 503, `Nothing was changed. ${advice}`);
}
