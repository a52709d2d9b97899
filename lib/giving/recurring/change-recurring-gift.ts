import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { billerForGift } from "@/lib/connections/calls/gateway-for";
import { keepAuthorization } from "@/lib/giving/instruments/authorizations";
import { earliestStart, formatDay, type Day } from "@/lib/input/days";
import { db, transaction, type RecurringGift } from "@/lib/platform/db";
import { queue, subjectJob } from "@/lib/platform/queue";
import { parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { isBlocked } from "@/lib/ports/outcomes";
import { audit, type Actor } from "@/lib/records/history/audit";
import { advanceRecurringGift } from "./advance";
import { loadSchedule } from "./contract-steps";
import { consentFor, type FromDonor } from "./debit-consent";
import { mayMove } from "./move-recurring-gift";
import { isCardDead, latestTry } from "./own-steps";
import { moveFor, type Change } from "./pending-change";
import { changeFor, requestSchema } from "./read-change";
import { describeRecurring, paidWith, recurringGiftById } from "./recurring-gift";
import { nextChargeDay } from "./schedule";

const DONE: Record<Change["kind"], string> = {
  amount: "The amount is changed, from the next charge on.",
  card: "The card is changed. Nothing was charged today.",
  fund: "The fund is changed, from the next charge on.",
  schedule: "The schedule is changed. Nothing was charged today.",
  pause: "The gift is paused. Nothing will be charged until it is resumed.",
  resume: "The gift is resumed. Nothing is charged for the time that it was paused.",
};

/** The day of the next charge if the gift were resumed, or its card changed, now. It is shown before either is. */
export async function dayAfterChange(gift: RecurringGift, timeZone: string): Promise<Day> {
  return gift.nextChargeDate ?? nextChargeDay(await loadSchedule(gift), earliestStart(timeZone));
}

/** Changes the amount, card, fund or schedule, pauses or resumes; never charges. Gives a sentence that says how it went. */
export async function changeRecurringGift(
  actor: Actor,
  gift: RecurringGift,
  typed: unknown,
  donor?: FromDonor,
): Promise<string> {
  const request = parseOrRefuse(requestSchema, typed);
  if (!mayMove(gift.status, moveFor(request)))
    throw new Refusal(409, `That can’t be done while the recurring gift is ${gift.status}.`);
  const org = await paymentOrg(gift.orgId);
  const gateway = gift.ownSchedule ? undefined : billerForGift(org, gift);
  if (gateway && gateway.kind !== "ok") throw new Refusal(409, `Nothing was changed. ${gateway.message}`);
  if (request.kind === "resume" && isCardDead(gift, await latestTry(gift)))
    throw new Refusal(
      409,
      `The bank won’t take this ${paidWith(gift)} again. Change the ${paidWith(gift)} first.`,
    );
  const change = await changeFor(org, gift, request);
  const { agreed, noticeUntil } = consentFor(org, gift, change, donor);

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
    if (agreed) await keepAuthorization(tx, { orgId: org.id, recurringGiftId: gift.id }, agreed);
    if (noticeUntil) await tx.recurringGift.update({ where: { id: gift.id }, data: { noticeUntil } });
    await audit(actor, `Asked to change a recurring gift (${change.kind})`, describeRecurring(gift), tx);
    await queue([subjectJob("advance-recurring", gift, 5)], tx);
  });
  const outcome = await advanceRecurringGift(org, gift.id);
  if (outcome.kind === "ok") {
    const { nextChargeDate: next } = await recurringGiftById(org.id, gift.id);
    return `${DONE[change.kind].replace("card", paidWith(gift))}${next ? ` The next charge is on ${formatDay(next)}.` : ""}`;
  }
  if (await db().recurringChange.findUnique({ where: { recurringGiftId: gift.id } })) {
    return "The payment service hasn’t confirmed the change yet. We will keep trying, and send an email once it has.";
  }
  const advice = isBlocked(outcome)
    ? "Changes aren’t available here; the gift can be cancelled and set up anew."
    : outcome.message;
  throw new Refusal(outcome.kind === "declined" ? 422 : 503, `Nothing was changed. ${advice}`);
}
