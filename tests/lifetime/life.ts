// Everything that the actions and the checks share.
import { newDice } from "./dice";
import { newDonors } from "./donors";
import type { Agreement } from "./model/agreement";
import { dayIn } from "./model/days";
import { newRecords } from "./model/records";
import { newOwner } from "./owner";
import { newWeather } from "./weather";

export async function newLife(seed: number, donorCount: number, installation) {
  const dice = new Map();
  const life = {
    ...installation,
    seed,
    staff: { orgId: installation.org.id, name: "the treasurer" },
    donors: newDonors(donorCount),
    zones: [{ name: installation.org.timeZone, from: 0 }],
    history: [] as { at: number; what: string; detail: string; email?: string }[],

    // At the providers:
    accounts: [],
    payments: [],
    /** Whose each Syntch token, Stripe customer and payment on Stripe's page is. */
    owners: new Map<string, { agreement: Agreement; isForSale?: boolean }>(),
    /** Cards and bank accounts that fail, and until when. */
    spoiled: new Map(),
    foreignContracts: [] as string[],

    // In the model:
    agreements: [] as Agreement[],
    records: newRecords(),
    restores: [] as { from: number; to: number }[],
    /** Recurring gifts that a restore lost, whose donors are still to be invited back. */
    lostAgreements: new Set<Agreement>(),

    // What the checks remember:
    /** Payments that the books must yet show rightly. */
    watched: new Set(),
    waitedYesterday: new Set<string>(),
    statementsRead: new Map<string, number>(),

    today: (time = Date.now()) => dayIn(life.org.timeZone, time),
    note: (what: string, detail: string, email?: string) =>
      void life.history.push({ at: Date.now(), what, detail, email }),
    watch(payment) {
      payment.watchedSince = Date.now();
      life.watched.add(payment);
    },
    diceFor(name: string) {
      if (!dice.has(name)) dice.set(name, newDice(seed, name));
      return dice.get(name);
    },
  };
  life.weather = newWeather(life);
  life.owner = await newOwner(life);
  return life;
}
