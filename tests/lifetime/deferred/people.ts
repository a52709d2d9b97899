// What donors, their banks and the treasurer do.
import { randomUUID } from "node:crypto";
import { reportReturn } from "@/lib/books/corrections/report-return";
import { comeBack } from "@/lib/giving/checkout/come-back";
import { give } from "@/lib/giving/checkout/give";
import { endHold } from "@/lib/giving/holds/end-hold";
import { tokenizeAccount } from "@/lib/giving/instruments/tokenize-account";
import { tokenizeCard } from "@/lib/giving/instruments/tokenize-card";
import { cancelRecurringGift } from "@/lib/giving/recurring/cancel-recurring-gift";
import { db } from "@/lib/platform/db";
import { bounce } from "@/simulator/syntch/debits";
import { returnDebit } from "@/simulator/stripe/deferred";
import { accountBody, ACCOUNTS, ADDRESS, cardBody, cardNumber } from "../../support/client";
import { payOnPage, sessionOf } from "../../support/stripe";
import { DAY, pass, SECOND } from "../clock";
import { newDice } from "../dice";
import { unlessRefused } from "../donors";
import { readLedgers } from "./checks";
import type { Giver } from "./promises";

export function newPeople(life, count: number) {
  const { org, note, givers, actor } = life;
  const dice = newDice(life.seed, "people");
  const address = () => `192.0.2.${dice.between(1, 250)}`;
  const overdrawn = new Map<object, number>();

  async function giveGift() {
    const [byBank, place] = [dice.chance(0.7), dice.pick(Object.keys(life.funds))];
    const frequency = byBank && dice.chance(0.6) ? dice.pick(["weekly", "monthly", "monthly"]) : null;
    const giver: Giver = {
      email: `donor${givers.length}@example.org`,
      cents: dice.between(2000, 90_000),
      frequency,
      anchor: life.today(),
      onContract: place === "gateway",
      debits: [],
      captures: [],
    };
    givers.push(giver);
    const number = ACCOUNTS[dice.weighted({ good: 80, noFunds: 12, closed: 8 })];
    const purpose = {
      orgId: org.id,
      amount: (giver.cents / 100).toFixed(2),
      isRecurring: Boolean(frequency),
      fundId: life.funds[place],
    };
    const card = { ...cardBody(org.id, cardNumber(givers.length)), expiryYear: "49" };
    const issued =
      place !== "stripe" &&
      (await unlessRefused(
        byBank
          ? tokenizeAccount({ ...accountBody(org.id, number), ...purpose }, address())
          : tokenizeCard({ ...card, ...purpose }, address()),
      ));
    const token = issued?.value?.token;
    if (place !== "stripe" && !token) return;
    life.owners.set(token, giver);
    const donor = { firstName: "Made", lastName: "Up", email: giver.email };
    const body = {
      ...purpose,
      token,
      frequency,
      donor,
      bankAuthorized: byBank,
      idempotencyKey: randomUUID(),
      billingAddress: ADDRESS,
    };
    const answer = await unlessRefused(give(body, address()));
    if (answer && dice.chance(0.15)) await unlessRefused(give(body, address()));
    note(
      byBank ? "gift by bank" : "gift to be held",
      `${giver.cents} cents ${frequency ?? "once"} at ${place}: ${answer?.status}`,
      giver.email,
    );
    if (!answer?.redirectUrl || dice.chance(0.1)) return;
    life.owners.set(sessionOf(answer.redirectUrl), giver);
    const back = await payOnPage(answer.redirectUrl, byBank ? number : undefined);
    if (dice.chance(0.6)) await comeBack(org.id, back.split("/").at(-1));
  }

  async function cancel(giver: Giver) {
    const gift = await db().recurringGift.findFirst({
      where: { donor: { email: giver.email }, status: "active" },
    });
    if (!gift || (await cancelRecurringGift(actor, gift)).status !== "cancelled") return;
    readLedgers(life);
    giver.cancelled = true;
    note("cancel", "", giver.email);
  }

  /** One hold in five is left to lapse. */
  async function decide() {
    for (const { id, email, amountCents } of await db().donation.findMany({
      where: { status: "held" },
      orderBy: { gaveAt: "asc" },
    })) {
      if (amountCents % 5 === 0 || !dice.chance(0.3)) continue;
      const action = dice.chance(0.7) ? "capture" : "release";
      const cents = action === "capture" && dice.chance(0.4) ? dice.between(100, amountCents) : amountCents;
      if (action === "capture") givers.find((giver) => giver.email === email).captures.push(cents);
      await pass(SECOND);
      await unlessRefused(
        endHold(actor, { donationId: id, action, amountCents: cents, idempotencyKey: randomUUID() }),
      );
      note(`${action} asked`, `${cents} cents`, email);
    }
  }

  function setFunds({ entry, merchant, method }, hasFunds: boolean) {
    if (entry) merchant.cards[entry.token].returnCode = hasFunds ? undefined : "R01";
    else life.account.behaviours[method] = { decline: hasFunds ? undefined : "insufficient_funds" };
  }

  /** Syntch's report shows some late returns. Of the others, the treasurer gets a letter. */
  async function returnLate(debit) {
    const { entry, merchant, id, giver } = debit;
    const lacksFunds = dice.chance(0.3);
    const code = lacksFunds ? "R01" : "R10";
    const booked =
      entry && (await db().donation.findFirst({ where: { email: giver.email, transactionId: id } }));
    const isHidden = Boolean(booked) && !life.isQuiet && dice.chance(0.5);
    if (entry) {
      merchant.settings.hidesReturns = isHidden;
      bounce(merchant, entry, code);
      merchant.settings.hidesReturns = false;
    } else returnDebit(life.account, id, lacksFunds ? "insufficient_funds" : "debit_not_authorized");
    if (isHidden) await reportReturn(actor, org, booked.id, { reason: code });
    note(isHidden ? "return recorded by hand" : "return weeks later", `${id} ${code}`, giver.email);
  }

  async function bank() {
    for (const [debit, until] of overdrawn)
      if (until < Date.now() && overdrawn.delete(debit)) setFunds(debit, true);
    const settled = [...life.payments.values()].filter(
      (each) => each.isDebit && each.at > Date.now() - 55 * DAY && each.state().status === "succeeded",
    );
    const [poor, disowned] = [
      dice.chance(0.1) && dice.pick(settled),
      dice.chance(0.12) && dice.pick(settled),
    ];
    if (poor) {
      setFunds(poor, false);
      overdrawn.set(poor, Date.now() + dice.between(5, 40) * DAY);
    }
    if (disowned) await returnLate(disowned);
  }

  return {
    /** One visit's worth, of which there are two a day. */
    async act() {
      await bank();
      await decide();
      if (life.isQuiet) return;
      for (let left = dice.times(count / 300); left > 0; left--) await pass(SECOND).then(giveGift);
      const recurring = givers.filter(({ frequency }) => frequency);
      for (let left = dice.times(recurring.length / 400); left > 0; left--)
        await cancel(dice.pick(recurring));
    },
  };
}
