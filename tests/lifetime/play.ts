// Plays years of one organization's giving, and checks the promises after every day. See docs/testing.md.
import { createHash } from "node:crypto";
import { closePastDays } from "@/simulator/syntch/billing";
import { setCredentials } from "@/simulator/syntch/world";
import { Breach, settleSchedule, type Agreement } from "./agreements";
import { checkAtTheEnd, checkDay, checkNewCharges } from "./checks";
import { DAY, HOUR, MINUTE, moveTo } from "./clock";
import { newDice } from "./dice";
import { newDonors } from "./donors";
import { install } from "./installation";
import { CREDENTIALS, idAt, newOwner } from "./owner";
import { newPortal } from "./portal";
import { newStaff } from "./staff";
import { newWeather } from "./weather";
import { shift } from "./worker";

/** Even half a year from here has a New Year, a 29 February and a change to summer time. */
export const START = Date.parse("2027-12-10T00:00:00Z");
export const ZONES = [
  "America/New_York",
  "America/Los_Angeles",
  "America/Chicago",
  "Pacific/Honolulu",
  "Pacific/Guam",
];
/** In UTC. The first is the evening before in America; the second follows the gateway's billing run. */
export const VISITS = [3 * HOUR + 30 * MINUTE, 16 * HOUR + 5 * MINUTE];
const CALM_DAYS_AT_THE_END = 5;
const HISTORY_SHOWN = 40;

async function newLife(seed: number, installation) {
  for (const credentials of CREDENTIALS) setCredentials(installation.world, credentials);
  const life = {
    ...installation,
    seed,
    merchants: CREDENTIALS.map(({ merchantKey }) => installation.world.merchants[merchantKey]),
    contracts: () =>
      life.merchants.flatMap((merchant) =>
        Object.values(merchant.contracts).map((contract) => ({
          ...contract,
          at: idAt(merchant, contract.key),
        })),
      ),
    history: [] as { at: number; what: string; detail: string; email?: string }[],
    agreements: [] as Agreement[],
    agreementOf: new Map<string, Agreement>(),
    /** Our donors' approved charges, by transaction; those that the books must yet show rightly, and since when. */
    charges: new Map(),
    watched: new Map<string, number>(),
    /** Charges that went on the attention list instead of into the books. */
    flagged: new Set<string>(),
    refundsAsked: new Map<string, number>(),
    restores: [] as { from: number; to: number }[],
    waitedYesterday: new Set<string>(),
    ledgerRead: new Map(),
    note: (what: string, detail: string, email?: string) =>
      life.history.push({ at: Date.now(), what, detail, email }),
    watch: (id: string) => life.charges.has(id) && life.watched.set(id, Date.now()),
    allowRefund: (id: string, cents: number) =>
      life.refundsAsked.set(id, (life.refundsAsked.get(id) ?? 0) + cents),
  };
  life.portals = Object.fromEntries(
    life.merchants.map((merchant) => [merchant.merchantKey, newPortal(life, merchant)]),
  );
  life.weather = newWeather(life);
  life.foreignContracts = life.merchants.map((merchant) =>
    idAt(merchant, life.portals[merchant.merchantKey].addForeignContract()),
  );
  life.owner = await newOwner(life);
  return life;
}

async function restore(life, backedUpAt: number) {
  await life.restore();
  await life.owner.enterSettings();
  life.restores.push({ from: backedUpAt, to: Date.now() });
  life.note("restore", "of last week's backup");
  for (const merchant of life.merchants)
    for (const { pnRef, originalPnRef, at } of merchant.ledger)
      if (at > backedUpAt - 7 * DAY) life.watch(idAt(merchant, originalPnRef ?? pnRef));
  life.waitedYesterday.clear();
  for (const { token, period, ...contract } of life.contracts()) {
    const agreement = life.agreementOf.get(token);
    if (agreement?.asked) settleSchedule(agreement, { ...contract, frequency: `${period.toLowerCase()}ly` });
  }
  for (const agreement of life.agreements) {
    // A request that had not reached the gateway is lost with the database. A pause in the backup is made again.
    agreement.awaiting = undefined;
    agreement.mayRest ||= agreement.everPaused;
  }
}

async function playDays(life, days: number, donorCount: number, onYear) {
  const dice = newDice(life.seed, "restores");
  const [donors, staff] = [newDonors(life, donorCount), newStaff(life)];
  let backup = { day: dice.between(60, 150), at: 0 };
  for (let day = 0; day < days + CALM_DAYS_AT_THE_END; day++) {
    const isLived = day < days;
    for (const [visit, time] of VISITS.entries()) {
      await moveTo(START + day * DAY + time);
      if (visit === 1) life.merchants.forEach((merchant) => closePastDays(merchant));
      checkNewCharges(life);
      if (isLived) {
        life.weather.turn();
        if (visit === 0 && day === backup.day + 7) {
          await restore(life, backup.at);
          backup = { day: day + dice.between(200, 500), at: 0 };
        }
        for (const portal of Object.values(life.portals)) portal.act(life.weather.isCalm());
        await life.owner.act();
        await donors.act();
        await staff.act();
        checkNewCharges(life);
        if (visit === 0 && day === backup.day) backup.at = await life.backUp().then(Date.now);
      } else if (day === days && visit === 0) {
        life.weather.calmDown();
        life.weather.mendMail();
      }
      await shift(visit === 1);
      await donors.readTheirPages();
    }
    await checkDay(life);
    life.world.received = [];
    if (day % 30 === 0) await life.vacuum();
    if (day % 365 === 364) onYear((day + 1) / 365);
  }
  await checkAtTheEnd(life);
}

function report(life, error: Error): string {
  const email = error instanceof Breach ? error.email : undefined;
  const lines = life.history
    .filter(
      (line) =>
        !email ||
        line.email === email ||
        (/^(gateway|mail|calm|restore|rules|merchant)/.test(line.what) && line.at > Date.now() - 45 * DAY),
    )
    .slice(-HISTORY_SHOWN)
    .map(
      ({ at, what, detail, email: whose }) =>
        `${new Date(at).toISOString().slice(0, 16)}  ${what}  ${detail}  ${email ? "" : (whose ?? "")}`,
    );
  const what = error instanceof Breach ? `"${error.check}" is broken. ${error.message}` : error.stack;
  const when = `Seed ${life.seed} failed at ${new Date().toISOString()} (${life.org.timeZone})`;
  return [`${when}: ${what}`, `What led to it${email ? `, for ${email}` : ""}:`, ...lines].join("\n");
}

/** Plays a life to its end or its first broken promise, and sums it up. */
export async function sumUp(life, playing: Promise<void>) {
  try {
    const failure = await playing.catch((error) => report(life, error));
    const counts = {
      "email accepted": life.mailbox.accepted,
      "charge listed, not booked": life.flagged.size,
    };
    for (const { what } of life.history) counts[what] = (counts[what] ?? 0) + 1;
    // Two runs of a seed have the same digest.
    const digest = createHash("sha256").update(JSON.stringify(life.history)).digest("hex").slice(0, 16);
    return { failure, counts: Object.fromEntries(Object.entries(counts).sort()), digest };
  } finally {
    await life.remove();
  }
}

export async function playLifetime({ seed, years, donors, onYear = () => undefined }) {
  const life = await newLife(seed, await install(START, ZONES[seed % ZONES.length]));
  return sumUp(life, playDays(life, Math.round(years * 365.25), donors, onYear));
}
