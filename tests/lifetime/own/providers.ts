// What the providers do: spells of trouble, events that are lost, repeated and late, banks, and Stripe's dashboard.
import { receiveEvent } from "@/lib/giving/hosted/events";
import { closePastDays } from "@/simulator/syntch/billing";
import { faultSchema } from "@/simulator/kit/faults";
import { catchUp } from "@/simulator/stripe/api";
import { signed } from "@/simulator/stripe/events";
import { closeDispute, createRefund, failRefund, openDispute } from "@/simulator/stripe/reversals";
import { DAY, HOUR } from "../clock";
import { newDice } from "../dice";

const WRITES = [
  "createSession",
  "createIntent",
  "confirmIntent",
  "createRefund",
  "updateCustomer",
  "sale",
  "refund",
  ...["debit", "authorize", "capture", "void", "captureIntent", "cancelIntent"],
];
const READS = [
  "getSession",
  "listIntents",
  "getIntent",
  "listRefunds",
  "getCustomer",
  "listDisputes",
  "report",
];

export function newWeather({ seed, world, stripeWorld, merchant, note }) {
  const dice = newDice(seed, "weather");
  const fault = (fields) =>
    [world, stripeWorld].forEach(({ faults }) =>
      faults.push({ ...faultSchema.parse({ times: 1e9 }), ...fields }),
    );
  const loseReplies = () =>
    WRITES.forEach((call) => fault({ call, when: "after", action: "drop", probability: 0.5 }));
  const SPELLS = {
    "lost replies": loseReplies,
    "lost requests": () => WRITES.forEach((call) => fault({ call, action: "drop", probability: 0.5 })),
    "a lagging report and lost replies"() {
      merchant.settings.reportLagMs = dice.pick([1, 10]) * HOUR;
      loseReplies();
    },
    "errors before and after": () =>
      ["before", "after"].forEach((when) => fault({ when, status: dice.pick([500, 502]), probability: 0.2 })),
    "an outage": () => fault({ action: "drop" }),
    "odd answers": () =>
      READS.forEach((call) =>
        fault({ call, status: 200, body: dice.pick([{}, "<html>Maintenance</html>"]), probability: 0.5 }),
      ),
    throttling: () => fault({ status: 429, probability: 0.5 }),
    "no events": () => undefined,
  };
  let until = Date.now() + DAY;
  const weather = {
    spell: undefined,
    calmSince: 0,
    isCalm: (days = 0) => !weather.spell && Date.now() - weather.calmSince >= days * DAY,
    calmDown() {
      [world.faults, stripeWorld.faults, merchant.settings.reportLagMs] = [[], [], 0];
      if (weather.spell) Object.assign(weather, { spell: undefined, calmSince: Date.now() });
      until = Date.now() + dice.between(2, 14) * DAY - HOUR;
    },
    turn() {
      if (Date.now() < until) return;
      if (weather.spell) {
        note("calm", `after ${weather.spell}`);
        return weather.calmDown();
      }
      weather.spell = dice.pick(Object.keys(SPELLS));
      weather.spellSince = Date.now();
      SPELLS[weather.spell]();
      note(`gateway: ${weather.spell}`, "");
      until = Date.now() + dice.between(1, dice.chance(0.1) ? 20 : 4) * DAY - HOUR;
    },
  };
  return weather;
}

export async function sendEvents(life, dice) {
  const { account, note } = life;
  const waiting = account.outbox.splice(0);
  for (const event of dice.chance(0.3) ? waiting.reverse() : waiting) {
    const fate =
      life.weather.spell === "no events"
        ? "lost"
        : dice.weighted({ sent: 70, lost: 10, repeated: 10, late: 10 });
    if (fate !== "sent") note(`event ${fate}`, "");
    if (fate === "late" || fate === "repeated") account.outbox.push(event);
    if (fate === "late" || fate === "lost") continue;
    const { body, signature } = signed(account, event);
    await receiveEvent(life.stripeId, Buffer.from(body), new Headers({ "Stripe-Signature": signature }));
  }
}

export function newProviders(life) {
  const { account, merchant, note } = life;
  const dice = newDice(life.seed, "providers");
  const overdrawn = new Map<string, number>();

  function setCard(card: string, stripeWord?: string, message?: string) {
    const decline = message && { code: 50, message };
    if (merchant.cards[card]) Object.assign(merchant.cards[card], { sale: decline, renewal: decline });
    else account.behaviours[card] = { decline: stripeWord };
  }

  const DASHBOARD = {
    "refund made in the dashboard": (payment_intent) =>
      createRefund(account, { payment_intent, amount: dice.between(100, 400) }),
    "refund failed at the bank": (id) =>
      failRefund(
        account,
        Object.values(account.objects.refund).findLast((refund) => refund.payment_intent === id).id,
      ),
    "dispute opened": (id) => openDispute(account, id),
  };

  return {
    act() {
      closePastDays(merchant);
      catchUp(account);
      for (const [card, until] of overdrawn) if (until < Date.now() && overdrawn.delete(card)) setCard(card);
      const recent = [...life.charges.values()].slice(-60);
      const { card, promised } = (dice.chance(0.12) && dice.pick(recent)) || {};
      if (card && !promised.deadCards.includes(card)) {
        const isLost = dice.chance(0.25);
        if (isLost) overdrawn.delete(card);
        else overdrawn.set(card, Date.now() + dice.between(3, 50) * DAY);
        setCard(
          card,
          isLost ? "lost_card" : "insufficient_funds",
          isLost ? "Lost or stolen card" : "Insufficient funds",
        );
        note(isLost ? "card lost" : "card overdrawn", "", promised.email);
      }

      const charge = dice.chance(0.12) && dice.pick(recent.filter(({ promised: { atSyntch } }) => !atSyntch));
      const { refunded, disputed, lastRefundAt } = charge ? charge.state() : {};
      const what = refunded
        ? lastRefundAt > Date.now() - 5 * DAY && "refund failed at the bank"
        : dice.pick(["refund made in the dashboard", "dispute opened"]);
      if (charge && what && !disputed && !charge.wasDisputed) {
        DASHBOARD[what](charge.id);
        charge.wasDisputed = what === "dispute opened";
        note(what, charge.id, charge.promised.email);
      }
      for (const { status, payment_intent: id } of Object.values(account.objects.dispute))
        if (status === "needs_response" && dice.chance(0.02))
          note(`dispute ${closeDispute(account, id, dice.pick(["won", "lost"])).status}`, id);
    },
    sendEvents: () => sendEvents(life, dice),
  };
}
