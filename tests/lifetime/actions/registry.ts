// Everything that anybody may do in a life. A feature joins the drill with a file of actions, and a line here.
import { pass, SECOND } from "../clock";
import { readPayments } from "../providers/payments";
import { ATTENTION } from "./attention";
import { BANKS } from "./banks";
import { CASH } from "./cash";
import { CORRECTIONS } from "./corrections";
import { DISPUTES } from "./disputes";
import { DONOR_RECORDS } from "./donor-records";
import { GIVING } from "./giving";
import { HOLDS } from "./holds";
import { IMPORTS } from "./imports";
import { PAYOUTS } from "./payouts";
import { PORTAL } from "./portal";
import { RECURRING } from "./recurring";
import { REFUNDS } from "./refunds";
import { REPORTS } from "./reports";
import { RETURNS } from "./returns";
import { SETTINGS } from "./settings";

interface Action {
  /** How often it is tried, on average. It may find nothing to act on. */
  perDay: number | ((life) => number);
  /** It is a duty, which goes on through the quiet days before an audit. */
  isDuty?: true;
  /** Does it, tells the model, and notes it in the history. Each action has dice of its own. */
  run(life, dice): unknown;
}

const ACTIONS: Record<string, Action> = {
  ...GIVING,
  ...RECURRING,
  ...BANKS,
  ...HOLDS,
  ...REFUNDS,
  ...DISPUTES,
  ...RETURNS,
  ...PORTAL,
  ...PAYOUTS,
  ...CASH,
  ...IMPORTS,
  ...CORRECTIONS,
  ...DONOR_RECORDS,
  ...REPORTS,
  ...SETTINGS,
  ...ATTENTION,
};

/** Draws one visit's worth, of which there are two a day, and plays them in any order. */
export async function playActions(life, isQuiet: boolean) {
  const drawn = Object.entries(ACTIONS).flatMap(([name, { perDay, isDuty }]) => {
    const rate = typeof perDay === "function" ? perDay(life) : perDay;
    return isQuiet && !isDuty ? [] : Array(life.diceFor(`when ${name}`).times(rate / 2)).fill(name);
  });
  for (const name of life.diceFor("order").shuffle(drawn)) {
    await pass(SECOND);
    await ACTIONS[name].run(life, life.diceFor(name));
    readPayments(life);
  }
}
