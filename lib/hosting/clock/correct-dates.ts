// Only a person knows that the clock is right now, so only a person's command changes the date of a gift.
import { contractLease } from "@/lib/giving/recurring/advance";
import { loadSchedule } from "@/lib/giving/recurring/contract-steps";
import { bringScheduleBack, listChargedEarly, TOOK_NOTHING } from "@/lib/giving/renewals/charged-early";
import { dayIn, earliestStart, formatDay, middayOf, type Day } from "@/lib/input/days";
import { lockGifts, postGift } from "@/lib/ledger/post-gift";
import { db, transaction, type Donation, type Tx } from "@/lib/platform/db";
import { BUSY, withLease } from "@/lib/platform/lease";
import { queue, subjectJob } from "@/lib/platform/queue";
import { recordEvent } from "@/lib/records/history/record-event";
import { orgById } from "@/lib/records/orgs/find-org";
import {
  flagGiftsAhead,
  flagSchedulesAhead,
  listGiftsAhead,
  listRefundsAhead,
  listSchedulesAhead,
} from "./dated-ahead";
import { isClockBehind } from "@/lib/platform/present";

export interface Correction {
  /** The day on which the gifts were really made. Left out, it is the day on which the wrong clock was noticed. */
  day?: Day;
  actor: string;
}

async function trueDay(orgId: number, { day }: Correction): Promise<Day> {
  const { timeZone } = await orgById(orgId);
  const noticed = await db().attentionItem.findFirst({
    where: { orgId, kind: "gift_dated_ahead", settledAt: null },
    orderBy: { createdAt: "asc" },
  });
  const today = dayIn(timeZone);
  const chosen = day ?? dayIn(timeZone, noticed?.createdAt);
  return chosen < today ? chosen : today;
}

function momentOn(day: Day): Date {
  return new Date(Math.min(middayOf(day).getTime(), Date.now()));
}

async function redate(tx: Tx, gift: Donation, giftDate: Day, actor: string): Promise<void> {
  const { id, orgId } = gift;
  const gaveAt = momentOn(giftDate);
  const aheadMs = gift.gaveAt.getTime() - gaveAt.getTime();
  const clearedAt = gift.clearedAt && gift.clearedAt > new Date() ? gaveAt : undefined;
  await tx.donation.update({ where: { id }, data: { giftDate, gaveAt, clearedAt } });
  await postGift(tx, id);
  const hold = await tx.hold.findUnique({ where: { donationId: id } });
  if (hold) {
    const lapsesAt = new Date(hold.lapsesAt.getTime() - aheadMs);
    await tx.hold.update({ where: { donationId: id }, data: { lapsesAt } });
    await queue([subjectJob("resolve-hold", gift)], tx);
  }
  const detail = `Its date was corrected from ${formatDay(gift.giftDate)} to ${formatDay(giftDate)}, since the server’s clock was wrong.`;
  await recordEvent({ orgId, donationId: id }, { type: "donation.corrected", detail, actor }, tx);
}

/** `ahead` are its gifts that are dated in the future. */
async function correctOwnSchedule(id: string, ahead: Donation[], correction: Correction): Promise<void> {
  const gift = await db().recurringGift.findUniqueOrThrow({ where: { id } });
  const { timeZone } = await orgById(gift.orgId);
  const charged = await trueDay(gift.orgId, correction);
  // After a restore, an early charge is found at the provider, and has its true date.
  const found = (await listChargedEarly()).filter(
    (each) => each.recurringGiftId === id && !ahead.some((dated) => dated.id === each.id),
  );
  const early = [...found, ...ahead.filter(({ period }) => period)];
  const schedule = await loadSchedule(
    gift,
    [...found, ...ahead].map((each) => each.id),
  );
  const first = ahead.find(({ period }) => !period);
  if (first?.giftDate === gift.startDate) schedule.startDate = charged;
  if (first && !TOOK_NOTHING.includes(first.status)) schedule.lastCharged ??= charged;
  await transaction(async (tx) => {
    for (const each of ahead) await redate(tx, each, charged, correction.actor);
    const days = { charged, earliestNext: earliestStart(timeZone) };
    await bringScheduleBack(tx, { gift, schedule, early }, days, correction.actor);
  });
}

async function ownScheduleIds(ids: string[]): Promise<string[]> {
  const gifts = await db().recurringGift.findMany({ where: { id: { in: ids }, ownSchedule: true } });
  return gifts.map(({ id }) => id);
}

/** Dates each future-dated gift and refund anew, and brings back the schedules that Almoner keeps. */
export async function correctDates(correction: Correction): Promise<void> {
  if (isClockBehind())
    throw new Error("This machine's clock is years behind. Set it first. Nothing was changed.");
  const gifts = await listGiftsAhead();
  const scheduleIds = (await listSchedulesAhead()).map(({ gift }) => gift.id);
  const own = await ownScheduleIds([
    ...scheduleIds,
    ...gifts.flatMap(({ recurringGiftId }) => recurringGiftId ?? []),
  ]);

  for (const gift of gifts.filter(({ recurringGiftId }) => !own.includes(recurringGiftId ?? ""))) {
    const day = await trueDay(gift.orgId, correction);
    await transaction((tx) => redate(tx, gift, day, correction.actor));
  }
  for (const id of own) {
    const ahead = gifts.filter(({ recurringGiftId }) => recurringGiftId === id);
    if ((await withLease(contractLease(id), () => correctOwnSchedule(id, ahead, correction))) === BUSY)
      throw new Error("A recurring gift is being charged or changed just now. Run this again.");
  }
  for (const { id, orgId, donationId, sentAt } of await listRefundsAhead()) {
    const createdAt = momentOn(await trueDay(orgId, correction));
    await transaction(async (tx) => {
      await lockGifts(tx, [donationId]);
      await tx.refund.update({ where: { id }, data: { createdAt, sentAt: sentAt && createdAt } });
      await postGift(tx, donationId);
    });
  }

  await db().attentionItem.deleteMany({
    where: { recurringGiftId: { in: own }, kind: "schedule_dated_ahead", settledAt: null },
  });
  await flagSchedulesAhead();
  await flagGiftsAhead();
}
