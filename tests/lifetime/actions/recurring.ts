// Donors change their recurring gifts, through the operations that their own page calls.
import { openCardPage } from "@/lib/giving/hosted/change-card";
import { cancelRecurringGift } from "@/lib/giving/recurring/cancel-recurring-gift";
import { changeRecurringGift } from "@/lib/giving/recurring/change-recurring-gift";
import { db } from "@/lib/platform/db";
import { DAY, dayOf, pass, SECOND } from "../clock";
import { dollars, isDone, recurringGiftOf, unlessRefused } from "../lookups";
import { allowRenewals, type Agreement } from "../model/agreement";
import { settleSchedule } from "../model/contracts";
import { addDays } from "../model/days";
import { allContracts } from "../providers/contracts";
import { readPayments } from "../providers/payments";
import { anyFrequency } from "./giving";
import { tokenize, visitPage } from "./pay";

/** What a donor may ask for, by the status that they see. */
const CHOICES = {
  active: { pause: 25, "pause and resume": 15, amount: 15, card: 10, schedule: 30, fund: 5, cancel: 25 },
  failing: { card: 60, confirm: 30, pause: 10, "pause and resume": 10, amount: 5, schedule: 15, cancel: 15 },
  paused: { resume: 65, amount: 10, card: 10, cancel: 15 },
  suspended: { "card and resume": 55, resume: 15, cancel: 30 },
  pending: { cancel: 1 },
};
const CHANGES = ["amount", "card", "fund", "schedule"];

const inDays = (days: number) => dayOf(Date.now() + days * DAY);
const actorOf = (life) => ({ orgId: life.org.id, name: "the donor" });
const consentOf = (life, { email }) => ({ address: life.donors.get(email).address, authorized: true });

/** On a contract, a request that lowers what may be charged binds once it is confirmed. One that raises it counts at once. */
async function hearBack(agreement: Agreement) {
  const { kind, cents } = agreement.awaiting;
  const gift = await recurringGiftOf(agreement);
  if (gift.change || gift.status === "cancelling") return;
  agreement.awaiting = undefined;
  if (agreement.asked) settleSchedule(agreement, { ...gift, cents: gift.amountCents });
  if (kind === "amount" && gift.amountCents === cents) agreement.cents = cents;
  if (["paused", "cancelled"].includes(gift.status) && !CHANGES.includes(kind)) agreement.mayRenew = false;
  if (kind === "resume" && gift.status === "active") agreement.mayRest = false;
}

export async function readTheirPages(life) {
  for (const agreement of life.agreements) if (agreement.awaiting) await hearBack(agreement);
}

async function agreeOnContract(agreement: Agreement, { kind, cents, frequency, startDate }) {
  agreement.awaiting = { kind, cents };
  if (kind === "amount") agreement.cents = Math.max(agreement.cents, cents);
  if (kind === "schedule") agreement.asked = { frequency, cents, firstDay: startDate };
  if (kind === "pause") Object.assign(agreement, { mayRest: true, everPaused: true });
  if (kind === "resume" && !agreement.mayRenew) allowRenewals(agreement, dayOf());
  await hearBack(agreement);
}

/** On Almoner's own schedule, a change holds at once. */
function agreeOnOurSchedule(life, agreement: Agreement, gift, { kind, cents, frequency, startDate }) {
  const tomorrow = addDays([life.today(), dayOf()].sort()[1], 1);
  if (kind === "pause" || kind === "cancel") agreement.mayRenew = false;
  if (kind === "amount") agreement.cents = cents;
  if (kind === "schedule")
    Object.assign(agreement, { frequency, cents, anchor: startDate, firstDay: startDate });
  if (kind === "card") agreement.retriedBy = inDays(9);
  if (kind === "card" && gift.status === "suspended") agreement.isRestarting = true;
  if (["resume", "schedule", "card"].includes(kind)) agreement.declines = [];
  if (kind === "resume" || (kind === "card" && gift.status === "suspended"))
    Object.assign(agreement, { mayRenew: true, firstDay: tomorrow });
}

function thinkOfRequest(life, dice, gift, kind: string) {
  const cents = kind === "amount" || kind === "schedule" ? dice.between(500, 40_000) : undefined;
  const request = { kind, cents, amount: cents && dollars(cents) };
  if (kind === "fund") return { ...request, fundId: dice.pick(Object.values(life.owner.funds)) };
  if (kind !== "schedule") return request;
  return {
    ...request,
    frequency: dice.chance(0.4) ? gift.frequency : anyFrequency(dice, !gift.ownSchedule),
    startDate: inDays(dice.between(1, dice.chance(0.2) ? 380 : 45)),
  };
}

/** True unless it was refused, or given up. */
async function ask(life, dice, agreement: Agreement, gift, request) {
  const actor = actorOf(life);
  const consent = consentOf(life, agreement);
  const { kind } = request;
  if (kind === "cancel") return isDone(cancelRecurringGift(actor, gift));
  if (kind === "confirm" || (kind === "card" && agreement.account.stripe)) {
    const url = await unlessRefused(
      openCardPage(actor, gift, kind === "confirm", "https://example.org/", consent),
    );
    return Boolean(url && (await visitPage(life, dice, agreement, url)));
  }
  const { token } =
    kind === "card" ? await tokenize(life, dice, agreement, { recurringGiftId: gift.id }) : {};
  return isDone(changeRecurringGift(actor, gift, { ...request, token }, consent));
}

async function change(life, dice, agreement: Agreement, kind: string) {
  await pass(SECOND);
  if (agreement.awaiting) await hearBack(agreement);
  const gift = await recurringGiftOf(agreement);
  if (gift.ownSchedule && (await mustWait(life, agreement, gift))) return;
  const request = thinkOfRequest(life, dice, gift, kind);
  const isTaken = await ask(life, dice, agreement, gift, request);
  const terms = [request.cents, request.frequency, request.startDate].filter(Boolean).join(" ");
  const detail = `${gift.status} gift of ${gift.amountCents} at ${agreement.account.key} ${terms}`;
  life.note(
    CHANGES.includes(kind) ? `new ${kind}` : kind,
    `${detail}${isTaken ? "" : ": refused"}`,
    agreement.email,
  );
  if (!isTaken) return;
  if (kind === "cancel") agreement.mayEnd = true;
  if (kind === "resume" || kind === "card")
    Object.assign(agreement, { restartedAt: Date.now(), mustHaveStopped: false });
  if (gift.ownSchedule) agreeOnOurSchedule(life, agreement, gift, request);
  else await agreeOnContract(agreement, request);
  readPayments(life);
}

/** Donors wait for a card that they have just entered, and after a restore for the provider to answer. */
async function mustWait(life, { account }: Agreement, gift) {
  if (gift.change || (gift.restoredAt && !life.weather.isCalmAt(account))) return true;
  return (await db().checkout.count({ where: { recurringGiftId: gift.id, status: "open" } })) > 0;
}

async function manage(life, dice, agreement?: Agreement) {
  const choices = agreement && CHOICES[(await recurringGiftOf(agreement))?.status];
  for (const kind of choices ? dice.weighted(choices).split(" and ") : [])
    await change(life, dice, agreement, kind);
}

export async function resumeIfStopped(life, dice, agreement: Agreement) {
  if ((await recurringGiftOf(agreement))?.status === "suspended")
    await change(life, dice, agreement, "resume");
}

const standing = (life) => life.agreements.filter(({ stood, mayEnd }) => stood && !mayEnd);

function inTrouble(life) {
  const onContracts = allContracts(life).filter(
    ({ contract, agreement }) => agreement && contract.failures > 0,
  );
  const onOurSchedule = standing(life).filter(
    ({ declines, returnedAt }) => declines.length > 0 || returnedAt > Date.now() - 20 * DAY,
  );
  return [...onContracts.map(({ agreement }) => agreement), ...onOurSchedule];
}

export const RECURRING = {
  "a donor visits their page": {
    perDay: (life) => standing(life).length / 120,
    run: (life, dice) => manage(life, dice, dice.pick(standing(life))),
  },
  "a failed renewal brings its donor to their page": {
    perDay: (life) => inTrouble(life).length / 25,
    run: (life, dice) => manage(life, dice, dice.pick(inTrouble(life))),
  },
};
