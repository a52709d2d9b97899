// Banks return debits and charge cards back, and staff record that, or record it by mistake.
import { reportReturn } from "@/lib/books/corrections/report-return";
import { takeBackReturn } from "@/lib/books/corrections/take-back-return";
import { returnDebit } from "@/simulator/stripe/deferred";
import { bounce } from "@/simulator/syntch/debits";
import { DAY } from "../clock";
import { giftOf, isDone } from "../lookups";
import { paymentsSince } from "../providers/payments";

const isPaid = (payment) => payment.state().status === "paid";

/** Gives false when the gift is not in the books, or the record is refused. */
async function recordReturn(life, payment, reason: string) {
  const gift = await giftOf(payment);
  if (!gift || gift.status === "returned") return false;
  const hasSettledUnseen = gift.status === "processing" && isPaid(payment);
  // Almoner first asks the provider about such a debit, and in bad weather the model can't tell what it heard.
  if (hasSettledUnseen && !life.weather.isCalmAt(payment.account)) return false;
  if (!(await isDone(reportReturn(life.staff, life.org, gift.id, { reason })))) return false;
  life.records.returns[payment.key] = { reason, isEarly: gift.status === "processing" && !hasSettledUnseen };
  payment.agreement.returnedAt = Date.now();
  payment.wasCalledReturned = true;
  if (reason === "R01") payment.wasCalledUnfunded = true;
  return true;
}

async function takeBack(life, payment) {
  const gift = await giftOf(payment);
  const isTaken = await isDone(takeBackReturn(life.staff, gift.id, { reason: "It was another gift's." }));
  if (isTaken) delete life.records.returns[payment.key];
  life.note("return taken back", `${payment.key}${isTaken ? "" : ": refused"}`, payment.agreement.email);
}

/** Syntch's report shows some late returns. Of the others, the treasurer gets a letter. */
async function returnLate(life, dice) {
  const settled = paymentsSince(life, 55).filter((each) => each.isDebit && isPaid(each));
  const refunded = settled.filter((each) => each.state().refundedCents > 0);
  const payment = (dice.chance(0.3) && dice.pick(refunded)) || dice.pick(settled);
  if (!payment) return;
  const { merchant, stripe } = payment.account;
  const lacksFunds = dice.chance(0.4);
  const code = lacksFunds ? "R01" : "R10";
  payment.agreement.returnedAt = Date.now();
  life.note("return weeks later", `${payment.key} ${code}`, payment.agreement.email);
  if (stripe)
    return returnDebit(stripe, payment.id, lacksFunds ? "insufficient_funds" : "debit_not_authorized");
  merchant.settings.hidesReturns = dice.chance(0.5);
  if (merchant.settings.hidesReturns) payment.bankLetter = code;
  bounce(merchant, payment.entry, code);
  merchant.settings.hidesReturns = false;
  await recordLetters(life);
}

/** Syntch reports no chargeback, and its simulator has none, so there is only the letter. */
async function chargeBack(life, dice) {
  const isStanding = (each) => isPaid(each) && each.state().refundedCents === 0;
  const old = paymentsSince(life, 55).filter(
    ({ at, entry, isDebit }) => entry && !isDebit && at < Date.now() - 10 * DAY,
  );
  const payment = dice.pick(old.filter(isStanding));
  if (!payment) return;
  payment.bankLetter = "Fraud";
  life.note("chargeback", payment.key, payment.agreement.email);
  await recordLetters(life);
}

/**
 * A letter is kept until its gift is in the books. It is recorded again after a restore, or if it was overturned.
 * A return that was recorded with another code is taken back first.
 */
export async function recordLetters(life) {
  for (const payment of paymentsSince(life, 130).filter(({ bankLetter }) => bankLetter)) {
    const recorded = life.records.returns[payment.key];
    if (recorded && recorded.reason !== payment.bankLetter) await takeBack(life, payment);
    const isOnRecord = life.records.returns[payment.key]?.isEarly === false;
    if (!isOnRecord && (await recordReturn(life, payment, payment.bankLetter)))
      life.note("return recorded by hand", payment.key, payment.agreement.email);
  }
}

/** Only those that did not happen. */
const isMistaken = (life, payment) =>
  Boolean(life.records.returns[payment.key]) && !payment.bankLetter && payment.state().status !== "returned";

export const RETURNS = {
  "a settled debit is returned": { perDay: 0.1, run: returnLate },
  "a card gift at Syntch is charged back": { perDay: 0.02, run: chargeBack },
  "staff read the bank's letters": { perDay: 2, isDuty: true, run: recordLetters },
  "staff record a return that did not happen": {
    perDay: 0.08,
    async run(life, dice) {
      const processing = paymentsSince(life, 4).filter((each) => each.state().status === "processing");
      const settled = paymentsSince(life, 30).filter((each) => each.entry?.settled && isPaid(each));
      const payment = dice.pick(dice.chance(0.5) ? processing : settled);
      const reason = payment?.isDebit ? dice.pick(["R01", "R02"]) : "Fraud";
      if (payment && (await recordReturn(life, payment, reason)))
        life.note("return recorded by mistake", `${payment.key} ${reason}`, payment.agreement.email);
    },
  },
  "staff take back a return": {
    perDay: 0.04,
    async run(life, dice) {
      const stands = (each) =>
        isMistaken(life, each) && !(life.records.returns[each.key].isEarly && isPaid(each));
      const payment = dice.pick(paymentsSince(life, 100).filter(stands));
      if (payment) await takeBack(life, payment);
    },
  },
};
