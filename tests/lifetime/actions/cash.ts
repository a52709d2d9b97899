// Cash and checks: recorded one by one or counted in a batch, deposited, bounced and voided.
import { randomUUID } from "node:crypto";
import { discardBatch, startBatch } from "@/lib/books/batches/batches";
import { commitBatch } from "@/lib/books/batches/commit-batch";
import { saveLine } from "@/lib/books/batches/lines";
import { bounceCheck, voidGift } from "@/lib/books/corrections/withdraw-gift";
import { depositGifts } from "@/lib/books/deposits/change-deposit";
import { recordGift } from "@/lib/giving/gifts/record-gift";
import { dollars, isDone, pickListedDonor } from "../lookups";
import { addDays } from "../model/days";
import type { RecordedGift } from "../model/records";

export const totalOf = (gifts: RecordedGift[]) => gifts.reduce((sum, { cents }) => sum + cents, 0);

/** Those of the last 60 days that staff typed, and that still count. */
export const recentHandGifts = (life): RecordedGift[] =>
  life.records.gifts.filter(({ id, stands, day }) => id && stands && day > addDays(life.today(), -60));

/** Gives the gift as the model keeps it, and as the form sends it. */
async function openEnvelope(life, dice, day: string) {
  const donor = await pickListedDonor(life, dice);
  if (!donor) return undefined;
  const method = dice.pick(["cash", "check", "check"]);
  const gift = { email: donor.email, day, cents: dice.between(100, 60_000), method, stands: true };
  const form = {
    donorId: donor.id,
    amount: dollars(gift.cents),
    date: day,
    method,
    reference: method === "check" ? String(dice.between(100, 9999)) : "",
    fundId: dice.pick(Object.values(life.owner.funds)),
  };
  return { gift, form };
}

async function recordOne(life, dice) {
  const envelope = await openEnvelope(life, dice, addDays(life.today(), -dice.between(0, 10)));
  if (!envelope) return;
  const { gift } = envelope;
  const form = { ...envelope.form, formKey: randomUUID() };
  const id = await recordGift(life.staff, life.org, form);
  if (dice.chance(0.15)) await recordGift(life.staff, life.org, form);
  life.records.gifts.push({ ...gift, id });
  life.note("gift recorded", `${gift.method} of ${gift.cents} cents on ${gift.day}`, gift.email);
}

export async function finishBatch(life, dice, id: string) {
  const { records } = life;
  const gifts = records.openBatches[id];
  delete records.openBatches[id];
  if (dice.chance(0.1)) {
    await discardBatch(life.staff, id);
    return life.note("batch discarded", `${totalOf(gifts)} cents`);
  }
  await commitBatch(life.staff, life.org, id);
  records.gifts.push(...gifts.map((gift) => ({ ...gift, depositId: id })));
  records.deposits[id] = totalOf(gifts);
  life.note("batch committed", `${totalOf(gifts)} cents`);
}

/** Some are left open, until Needs attention speaks of them. */
async function countBatch(life, dice) {
  const envelopes = [];
  for (let left = dice.between(1, 5); left > 0; left--) {
    const envelope = await openEnvelope(life, dice, life.today());
    if (envelope) envelopes.push({ ...envelope, id: randomUUID() });
  }
  if (envelopes.length === 0) return;
  const gifts = envelopes.map(({ gift, id }) => ({ ...gift, id }));
  const batch = { name: "Sunday", date: life.today(), expected: dollars(totalOf(gifts)) };
  const batchId = await startBatch(life.staff, life.org, batch);
  for (const { form, id } of envelopes) await saveLine(life.staff, batchId, { ...form, lineId: id });
  life.records.openBatches[batchId] = gifts;
  if (dice.chance(0.8)) await finishBatch(life, dice, batchId);
}

async function depositLooseGifts(life) {
  const loose = recentHandGifts(life).filter(({ depositId }) => !depositId);
  if (loose.length === 0) return;
  const ids = loose.map(({ id }) => id);
  const depositId = await depositGifts(life.staff, life.org, ids, { date: life.today() });
  for (const gift of loose) gift.depositId = depositId;
  life.records.deposits[depositId] = totalOf(loose);
  life.note("deposit made", `${totalOf(loose)} cents`);
}

export const CASH = {
  "staff record cash or a check": { perDay: 0.3, run: recordOne },
  "counters count a batch": { perDay: 0.12, run: countBatch },
  "staff deposit the loose gifts": { perDay: 0.1, run: depositLooseGifts },
  "a check bounces": {
    perDay: 0.04,
    async run(life, dice) {
      const gift = dice.pick(recentHandGifts(life).filter(({ method }) => method === "check"));
      const form = { returnedOn: life.today(), reason: "No funds." };
      if (!gift || !(await isDone(bounceCheck(life.staff, life.org, gift.id, form)))) return;
      Object.assign(gift, { stands: false, hasBounced: true });
      life.note("check bounced", `${gift.cents} cents of ${gift.day}`, gift.email);
    },
  },
  "staff void a gift": {
    perDay: 0.04,
    async run(life, dice) {
      const gift = dice.pick(recentHandGifts(life));
      if (!gift) return;
      await voidGift(life.staff, gift.id, { reason: "Entered in error." });
      gift.stands = false;
      life.note("gift voided", `${gift.cents} cents of ${gift.day}`, gift.email);
    },
  },
};
