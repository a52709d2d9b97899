// The lifetime drill for Stripe's page and Almoner's own schedule. A school's fund goes to Syntch, where the schedule is ours too.
import { randomUUID } from "node:crypto";
import { saveRules } from "@/lib/connections/routing/save-rules";
import { addConnection } from "@/lib/connections/setup/save-connection";
import { refundGift } from "@/lib/giving/refunds/refund-gift";
import { db } from "@/lib/platform/db";
import { DEFAULT_CREDENTIALS } from "@/simulator/syntch/state";
import { setKeys } from "@/simulator/stripe/state";
import { DAY, dayOf, moveTo } from "../clock";
import { newDice } from "../dice";
import { unlessRefused } from "../donors";
import { install } from "../installation";
import { START, sumUp, VISITS, ZONES } from "../play";
import { shift } from "../worker";
import { checkAtTheEnd, checkDay, readLedgers } from "./checks";
import { newDonors } from "./donors";
import { newProviders, newWeather } from "./providers";
import { providerById } from "@/lib/connections/catalogue/registry";

const CALM_DAYS_AT_THE_END = 6;
const KEYS = { secretKey: "sk_live_lifetime", webhookSecret: "whsec_lifetime" };

async function newLife(seed: number, installation) {
  const { org, world, stripeWorld, stripeUrl, baseUrl } = installation;
  const actor = { orgId: org.id, name: "the owner" };
  // At this pace renewals go one after another, so that a seed always plays the same.
  for (const id of ["stripe", "syntch"]) providerById(id).renewalsPerSecond.production = 1;
  const account = setKeys(stripeWorld, KEYS);
  // The clock stands still, so every request would be in the same second.
  Object.assign(account.settings, { events: "hold", rateLimit: Infinity, maxPageSize: 40 });
  const stripeId = await addConnection(actor, { gateway: "stripe", config: { ...KEYS, baseUrl: stripeUrl } });
  const config = { ...DEFAULT_CREDENTIALS, paymentMode: "production", baseUrl, renewals: "almoner" };
  const school = await addConnection(actor, { gateway: "syntch", config });
  const schoolFund = (await db().fund.create({ data: { orgId: org.id, name: "School" } })).id;
  await saveRules(actor, { rules: [{ when: { fundId: schoolFund }, connectionId: school }] });

  const days = new Intl.DateTimeFormat("en-CA", { timeZone: org.timeZone });
  const life = {
    ...{
      ...installation,
      seed,
      actor,
      account,
      stripeId,
      schoolFund,
      merchant: world.merchants[config.merchantKey],
    },
    ...{
      history: [],
      promises: [],
      charges: new Map(),
      flagged: new Set(),
      read: { stripe: 0, syntch: 0 },
      restores: 0,
    },
    /** Whose each Stripe session and Syntch token is. */
    owners: new Map(),
    today: (time = Date.now()) => days.format(time),
    tomorrow: () => dayOf(Date.parse([life.today(), dayOf()].sort()[1]) + DAY),
    note: (what: string, detail: string, email?: string) =>
      life.history.push({ at: Date.now(), what, detail, email }),
  };
  life.weather = newWeather(life);
  return life;
}

/** Syntch keeps no copy of a gift's terms, so there they are the backup's again. No restore may forget a charge. */
async function restore(life, saved) {
  await life.restore();
  life.restores += 1;
  life.note("restore", "of last week's backup");
  for (const [at, promised] of life.promises.entries()) {
    const { paidFor, ownCharges, declines, deadCards, ...terms } = saved[at] ?? { isOn: false };
    if (promised.atSyntch || !saved[at]) Object.assign(promised, terms, { wasRestored: true });
    // The run of declines is counted afresh from what the provider shows.
    promised.declines = promised.declines.slice(-1);
  }
}

async function refund(life, dice) {
  const { id: transactionId, promised } = dice.pick([...life.charges.values()].slice(-30)) ?? {};
  const gift =
    transactionId && (await db().donation.findFirst({ where: { transactionId, status: "succeeded" } }));
  if (!gift) return;
  const made = await unlessRefused(
    refundGift(life.actor, {
      donationId: gift.id,
      amountCents: dice.between(100, 400),
      idempotencyKey: randomUUID(),
    }),
  );
  life.note("refund", `${transactionId}: ${made?.status ?? "refused"}`, promised.email);
}

async function playDays(life, days: number, donorCount: number, onYear) {
  const dice = newDice(life.seed, "staff");
  const [donors, providers] = [newDonors(life, donorCount), newProviders(life)];
  let backup = { day: dice.between(45, 70), saved: undefined };
  for (let day = 0; day < days + CALM_DAYS_AT_THE_END; day++) {
    for (const [visit, time] of VISITS.entries()) {
      await moveTo(START + day * DAY + time);
      if (day < days) {
        // A change that has not reached the provider is lost with the database, so a calm day comes first.
        if (visit === 0 && day >= backup.day + 7 && life.weather.isCalm(1)) {
          await restore(life, backup.saved);
          backup = { day: day + dice.between(100, 400), saved: undefined };
        }
        life.weather.turn();
        providers.act();
        await donors.act();
        if (dice.chance(0.08)) await refund(life, dice);
        if (visit === 0 && day === backup.day)
          backup.saved = await life.backUp().then(() => structuredClone(life.promises));
      } else life.weather.calmDown();
      await providers.sendEvents();
      await shift(visit === 1);
      readLedgers(life);
    }
    await checkDay(life);
    [life.world.received, life.stripeWorld.received, life.account.recent] = [[], [], []];
    if (day % 30 === 0) await life.vacuum();
    if (day % 365 === 364) onYear((day + 1) / 365);
  }
  await checkAtTheEnd(life);
}

export async function playLifetime({ seed, years, donors, onYear = () => undefined }) {
  const life = await newLife(seed, await install(START, ZONES[seed % ZONES.length]));
  return sumUp(life, playDays(life, Math.round(years * 365.25), donors, onYear));
}
