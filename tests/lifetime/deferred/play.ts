// The lifetime drill for bank debits and holds: at Stripe, on Syntch's contracts, and on our own schedule at Syntch.
import { reconcile } from "@/lib/books/reconcile/reconcile";
import { saveRules } from "@/lib/connections/routing/save-rules";
import { providerById } from "@/lib/connections/catalogue/registry";
import { addConnection } from "@/lib/connections/setup/save-connection";
import { db } from "@/lib/platform/db";
import { closePastDays } from "@/simulator/syntch/billing";
import { catchUp } from "@/simulator/stripe/api";
import { setKeys } from "@/simulator/stripe/state";
import { setCredentials } from "@/simulator/syntch/world";
import { DAY, moveTo } from "../clock";
import { newDice } from "../dice";
import { install } from "../installation";
import { newWeather, sendEvents } from "../own/providers";
import { START, sumUp, VISITS, ZONES } from "../play";
import { shift } from "../worker";
import { checkAtTheEnd, checkDay, readLedgers } from "./checks";
import { newPeople } from "./people";

const CALM_DAYS_AT_THE_END = 12;
const KEYS = { secretKey: "sk_live_lifetime", webhookSecret: "whsec_lifetime" };
const MERCHANTS = { gateway: "2001", almoner: "2002" };

async function newLife(seed: number, installation) {
  const { org, world, stripeWorld, stripeUrl, baseUrl } = installation;
  const actor = { orgId: org.id, name: "the treasurer" };
  // At this pace renewals go one after another, so that a seed always plays the same.
  for (const id of ["stripe", "syntch"]) providerById(id).renewalsPerSecond.production = 1;
  const account = setKeys(stripeWorld, KEYS);
  Object.assign(account.settings, { events: "hold", rateLimit: Infinity, maxPageSize: 40 });
  const stripeId = await addConnection(actor, {
    gateway: "stripe",
    config: { ...KEYS, baseUrl: stripeUrl, bankDebits: true },
  });
  const connections = { stripe: stripeId };
  for (const [renewals, merchantKey] of Object.entries(MERCHANTS)) {
    const credentials = { merchantKey, username: renewals, password: "a password" };
    setCredentials(world, credentials);
    const config = { ...credentials, paymentMode: "production", baseUrl, renewals, bankDebits: true };
    connections[renewals] = await addConnection(actor, { gateway: "syntch", config });
  }
  await db().connection.updateMany({ data: { holdsProved: true } });
  const [funds, rules] = [{}, []];
  for (const [name, connectionId] of Object.entries(connections)) {
    funds[name] = (await db().fund.create({ data: { orgId: org.id, name } })).id;
    rules.push({ when: { fundId: funds[name] }, connectionId, hold: true });
  }
  await saveRules(actor, { rules });

  const days = new Intl.DateTimeFormat("en-CA", { timeZone: org.timeZone });
  const merchants = Object.values(MERCHANTS).map((key) => world.merchants[key]);
  const life = {
    ...{ ...installation, seed, actor, account, stripeId, funds, merchants, merchant: merchants[0] },
    ...{ history: [], givers: [], payments: new Map(), flagged: new Set(), isQuiet: false },
    /** Whose each Stripe session and Syntch token is. */
    owners: new Map(),
    today: (time = Date.now()) => days.format(time),
    note: (what: string, detail: string, email?: string) =>
      life.history.push({ at: Date.now(), what, detail, email }),
  };
  life.weather = newWeather(life);
  return life;
}

async function playDays(life, days: number, donorCount: number, onYear) {
  const [dice, people] = [newDice(life.seed, "providers"), newPeople(life, donorCount)];
  let backupDay = dice.between(45, 60);
  for (let day = 0; day < days + CALM_DAYS_AT_THE_END; day++) {
    for (const [visit, time] of VISITS.entries()) {
      await moveTo(START + day * DAY + time);
      if (visit === 1) life.merchants.forEach((merchant) => closePastDays(merchant));
      catchUp(life.account);
      if (day >= days) life.weather.calmDown();
      else if (life.isQuiet && visit === 0 && day >= backupDay + 7 && life.weather.isCalm(1)) {
        await life.restore();
        life.note("restore", "of last week's backup");
        Object.assign(life, { isQuiet: false, restoredAt: Date.now() });
        backupDay = day + dice.between(100, 300);
      } else {
        life.weather.turn();
        await people.act();
        // What donors do after a backup is the other drills' subject. Banks, staff and renewals go on.
        if (!life.isQuiet && day >= backupDay && life.weather.isCalm(2))
          life.isQuiet = await life.backUp().then(() => true);
      }
      await sendEvents(life, dice);
      await shift(visit === 1);
      readLedgers(life);
    }
    await checkDay(life);
    [life.world.received, life.stripeWorld.received, life.account.recent] = [[], [], []];
    if (day % 30 === 0) await life.vacuum();
    if (day % 365 === 364) onYear((day + 1) / 365);
  }
  // So that the last comparison has seen all that the banks have done.
  await reconcile(life.org);
  await shift(false);
  await checkAtTheEnd(life);
}

export async function playLifetime({ seed, years, donors, onYear = () => undefined }) {
  const life = await newLife(seed, await install(START, ZONES[seed % ZONES.length]));
  return sumUp(life, playDays(life, Math.round(years * 365.25), donors, onYear));
}
