// Plays years of one organization's giving, and checks the promises after every day. See docs/testing.md.
import { readTheirPages } from "./actions/recurring";
import { playActions } from "./actions/registry";
import { ZONES } from "./actions/settings";
import { audit, checkDay } from "./checks/schedule";
import { DAY, HOUR, MINUTE, moveTo } from "./clock";
import { install } from "./installation";
import { newLife } from "./life";
import { sendEvents } from "./providers/events";
import { readPayments } from "./providers/payments";
import { describeFailure, sumUp } from "./report";
import { newRestores } from "./restores";
import { shift } from "./worker";

/** Even five months from here has a New Year, a 29 February and a change to summer time. */
const START = Date.parse("2027-12-10T00:00:00Z");
/** In UTC. The first is the evening before in America; the second follows the gateway's billing run. */
const VISITS = [3 * HOUR + 30 * MINUTE, 16 * HOUR + 5 * MINUTE];
/** An audit follows this many calm days. On the last of them, people do only their duties. */
const CALM_DAYS = 5;
const QUIET_DAYS = 2;

async function playDay(life, restores, day: number, daysToAudit: number) {
  const isCalm = daysToAudit < CALM_DAYS;
  for (const [visit, time] of VISITS.entries()) {
    const isDaily = visit === 1;
    await moveTo(START + day * DAY + time);
    for (const account of life.accounts) account.catchUp(isDaily);
    readPayments(life);
    if (isCalm) life.weather.calmDown();
    else life.weather.turn();
    if (!isCalm && !isDaily) await restores.restoreIfDue();
    await playActions(life, daysToAudit < QUIET_DAYS);
    await restores.backUpIfDue();
    await sendEvents(life);
    await shift(isDaily);
    readPayments(life);
    await readTheirPages(life);
  }
  await checkDay(life);
  life.world.received = [];
  life.stripeWorld.received = [];
  for (const { stripe } of life.accounts) if (stripe) stripe.recent = [];
}

async function playDays(life, days: number, onYear) {
  const dice = life.diceFor("audits");
  const restores = newRestores(life);
  const lastDay = days + CALM_DAYS - 1;
  let auditDay = -1;
  for (let day = 0; day <= lastDay; day++) {
    if (day > auditDay) {
      auditDay += dice.between(30, 70);
      if (auditDay > lastDay - 3 * CALM_DAYS) auditDay = lastDay;
    }
    await playDay(life, restores, day, auditDay - day);
    if (day === auditDay) await audit(life, day === lastDay);
    if (day % 30 === 0) await life.vacuum();
    if (day % 365 === 364) onYear((day + 1) / 365);
  }
}

/** Plays a life to its end or its first broken promise, and sums it up. */
export async function playLifetime({ seed, years, donors, onYear = () => undefined }) {
  const installation = await install(START, ZONES[seed % ZONES.length]);
  try {
    const life = await newLife(seed, donors, installation);
    const failure = await playDays(life, Math.round(years * 365.25), onYear).catch((error) =>
      describeFailure(life, error),
    );
    return { failure, ...sumUp(life) };
  } finally {
    await installation.remove();
  }
}
