// Donors give, through the operations that the giving page calls.
import { randomUUID } from "node:crypto";
import { give } from "@/lib/giving/checkout/give";
import { ADDRESS } from "../../support/client";
import { DAY, dayOf, MINUTE, pass, SECOND } from "../clock";
import { dollars, unlessRefused } from "../lookups";
import type { Agreement } from "../model/agreement";
import { HELD_FROM_CENTS } from "../owner";
import { readPayments } from "../providers/payments";
import { workFor } from "../worker";
import { isPaidOnPage, tokenize, visitPage } from "./pay";

const CONTRACT_FREQUENCIES = { weekly: 15, monthly: 70, yearly: 15 };
const OWN_FREQUENCIES = {
  weekly: 12,
  biweekly: 13,
  twice_monthly: 13,
  monthly: 45,
  quarterly: 10,
  yearly: 7,
};

export const anyFrequency = (dice, hasContracts: boolean) =>
  dice.weighted(hasContracts ? CONTRACT_FREQUENCIES : OWN_FREQUENCIES);

/** The last days of a month are where schedules go wrong, so more gifts begin then. */
const isMonthEnd = () => dayOf(Date.now() + 3 * DAY).slice(8) <= "03";

/** A third goes to the first fund of a split, and the rest to the second. */
function splitOf(funds, fundId: string | undefined, cents: number) {
  const pair =
    fundId === funds.missions ? [funds.camp, funds.missions] : !fundId && [funds.tithes, funds.youth];
  if (!pair || cents % 3 !== 0) return undefined;
  return pair.map((id, place) => ({ fundId: id, amount: dollars((cents / 3) * (place + 1)) }));
}

/** Fills in the form afresh. Gives a function that presses the button, and may press it again. */
async function fillForm(life, dice, agreement: Agreement, { fundId, startDate }) {
  const { email, frequency, saleCents, byBank } = agreement;
  const { firstName, lastName, address } = life.donors.get(email);
  const purpose = { amount: dollars(saleCents), fundId, isRecurring: Boolean(frequency) };
  const allocations = splitOf(life.owner.funds, fundId, saleCents);
  const body = {
    ...purpose,
    ...(allocations && { allocations, fundId: undefined }),
    ...(frequency && { frequency, startDate }),
    ...(byBank && { method: "bank", bankAuthorized: true }),
    orgId: String(life.org.id),
    donor: { firstName, lastName, email },
    billingAddress: ADDRESS,
  };
  const typeNumber = (fallbackFor?: string) =>
    tokenize(life, dice, agreement, { ...purpose, fallbackFor }, !startDate);
  let means = (await isPaidOnPage(life, agreement, fundId)) ? { onPage: true } : await typeNumber();
  let idempotencyKey = randomUUID();
  function send() {
    const { token, hosted, onPage } = means;
    return (
      (token || hosted || onPage) && unlessRefused(give({ ...body, token, hosted, idempotencyKey }, address))
    );
  }

  return async (what: string) => {
    await pass(SECOND);
    let answer = await send();
    // As the checkout does, without asking the donor.
    if (answer?.tokenizeAgain) {
      means = await typeNumber(answer.donationId);
      idempotencyKey = randomUUID();
      answer = await send();
      life.note("charge taken to the fallback", answer?.status ?? "refused", email);
    }
    const status = answer?.status ?? "refused";
    const terms = `${saleCents} cents ${frequency ?? "once"}${startDate ? ` from ${startDate}` : ""}`;
    life.note(what, `${terms} by ${byBank ? "bank" : "card"}: ${status}`, email);
    if (status === "confirming") agreement.wasInDoubt = true;
    if (status === "scheduled") agreement.account = means.account;
    readPayments(life);
    return { status, pageUrl: answer?.redirectUrl };
  };
}

async function payAtStripe(life, dice, agreement: Agreement, url: string, startDate?: string) {
  if (dice.chance(0.15)) return life.note("page left unpaid", "", agreement.email);
  const account = await visitPage(life, dice, agreement, url, true);
  if (startDate) agreement.account = account;
}

function newAgreement(life, email: string, { frequency, cents, byBank, startDate }): Agreement {
  return {
    email,
    frequency,
    byBank,
    cents,
    saleCents: cents,
    salesAllowed: startDate ? 0 : 1,
    mayRenew: true,
    anchor: startDate ?? life.today(),
    firstDay: startDate ?? life.today(),
    tokens: [],
    debits: [],
    captures: [],
    declines: [],
    deadCards: [],
  };
}

export async function giveGift(life, dice, email: string, recurring: boolean) {
  const { owner, weather } = life;
  const fundId = owner.funds[dice.weighted({ general: 30, school: 12, missions: 38, building: 20 })];
  const isLarge = dice.chance(recurring ? 0.05 : 0.25);
  const cents = isLarge
    ? dice.between(HELD_FROM_CENTS, 90_000)
    : dice.chance(0.3)
      ? 2500
      : dice.between(500, 40_000);
  const account = owner.accountFor({ cents, fundId, recurring });
  const isCalm = weather.isCalm(1);
  // While anything is down the gift may end up on a contract, which has fewer frequencies.
  const frequency = recurring ? anyFrequency(dice, account.hasContracts || !isCalm) : null;
  const startDate = recurring && dice.chance(0.2) ? dayOf(Date.now() + dice.between(2, 45) * DAY) : undefined;
  const agreement = newAgreement(life, email, { frequency, cents, byBank: dice.chance(0.25), startDate });
  if (isCalm) agreement.meantFor = account.key;
  life.agreements.push(agreement);

  const fill = () => fillForm(life, dice, agreement, { fundId, startDate });
  const press = await fill();
  let answer = await press("gift");
  if (dice.chance(0.15)) await press("button pressed twice");
  if (answer.status === "confirming") {
    if (dice.chance(0.5)) await fill().then((again) => again("impatient second gift"));
    await workFor(20 * MINUTE);
    answer = await press("outcome looked up");
  }
  if (["failed", "declined", "refused"].includes(answer.status) && dice.chance(0.7)) {
    // Told that nothing was charged, they ask for a second charge, but still for one recurring gift.
    if (!startDate && answer.status === "failed") agreement.salesAllowed += 1;
    answer = await fill().then((again) => again("second try"));
  }
  if (answer.pageUrl) await payAtStripe(life, dice, agreement, answer.pageUrl, startDate);
}

/** Some donors are keen, so that one donor has several gifts, at several providers. */
function giveAgain(life, dice, recurring: boolean) {
  const present = life.donors.present();
  const donor = dice.pick(dice.chance(0.4) ? present.slice(0, 20) : present);
  return donor && giveGift(life, dice, donor.email, recurring);
}

export const GIVING = {
  "a new donor gives": {
    perDay: ({ donors }) => donors.count / (isMonthEnd() ? 50 : 200),
    run(life, dice) {
      const donor = life.donors.arrive();
      return donor && giveGift(life, dice, donor.email, dice.chance(0.45));
    },
  },
  "a donor gives once more": {
    perDay: ({ donors }) => donors.count / 300,
    run: (life, dice) => giveAgain(life, dice, false),
  },
  "a donor begins another recurring gift": {
    perDay: ({ donors }) => donors.count / (isMonthEnd() ? 400 : 1200),
    run: (life, dice) => giveAgain(life, dice, true),
  },
};
