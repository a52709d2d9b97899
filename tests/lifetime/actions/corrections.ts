// Staff correct a gift's fund or donor, and the amount or day of one that they typed.
import { correctGift } from "@/lib/books/corrections/correct-gift";
import { db } from "@/lib/platform/db";
import { dollars, giftOf, isDone, pickListedDonor } from "../lookups";
import { addDays } from "../model/days";
import { donorOf, survivorOf } from "../model/records";
import { paymentsSince } from "../providers/payments";
import { recentHandGifts } from "./cash";

/** Sends the form as it is shown, with `changes`. A split gift ends up in one fund. */
function correct(life, gift, changes: object) {
  const form = {
    amount: dollars(gift.amountCents),
    date: gift.giftDate,
    method: gift.method,
    reference: gift.reference,
    fundId: gift.fundId,
    reason: "The donor told us.",
  };
  return isDone(correctGift(life.staff, life.org, gift.id, { ...form, ...changes }));
}

/** Undoing a merge gives a record back the gifts that it once had, so gifts are moved only to donors outside any. */
async function pickOtherDonor(life, dice, email: string) {
  const donor = await pickListedDonor(life, dice);
  const isInMerge = Object.values(life.records.mergedInto).includes(donor?.email);
  return donor && !isInMerge && donor.email !== email ? donor : undefined;
}

async function correctPayment(life, dice) {
  const payment = dice.pick(paymentsSince(life, 90));
  const gift = payment && (await giftOf(payment));
  if (!gift) return;
  const { key, agreement } = payment;
  if (dice.chance(0.6)) {
    const fundId = dice.pick(Object.values(life.owner.funds));
    if (await correct(life, gift, { fundId })) life.note("fund corrected", key, agreement.email);
    return;
  }
  const donor = await pickOtherDonor(life, dice, donorOf(life.records, payment));
  if (!donor || !(await correct(life, gift, { donorId: donor.id }))) return;
  life.records.movedTo[key] = donor.email;
  life.donors.get(agreement.email).aliases.add(donor.email);
  life.note("donor corrected", `${key} to ${donor.email}`, agreement.email);
}

async function correctHandGift(life, dice) {
  const recorded = dice.pick(recentHandGifts(life));
  if (!recorded) return;
  const gift = await db().donation.findUniqueOrThrow({ where: { id: recorded.id } });
  const what = dice.pick(["amount", "day", "fund", "donor"]);
  const donor =
    what === "donor" && (await pickOtherDonor(life, dice, survivorOf(life.records, recorded.email)));
  const after = {
    cents: what === "amount" ? dice.between(100, 60_000) : recorded.cents,
    day: what === "day" ? addDays(recorded.day, -dice.between(1, 20)) : recorded.day,
    email: donor ? donor.email : recorded.email,
  };
  const changes = {
    amount: dollars(after.cents),
    date: after.day,
    donorId: donor ? donor.id : "",
    fundId: what === "fund" ? dice.pick(Object.values(life.owner.funds)) : gift.fundId,
  };
  if (!(await correct(life, gift, changes))) return;
  life.note(
    `${what} corrected`,
    `${recorded.cents} cents of ${recorded.day} to ${Object.values(after)}`,
    recorded.email,
  );
  Object.assign(recorded, after);
}

export const CORRECTIONS = {
  "staff correct an online gift": { perDay: 0.15, run: correctPayment },
  "staff correct cash or a check": { perDay: 0.12, run: correctHandGift },
};
