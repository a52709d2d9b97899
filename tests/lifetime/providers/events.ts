// Stripe's events, which are lost, repeated, late and out of order.
import { receiveEvent } from "@/lib/giving/hosted/events";
import { signed } from "@/simulator/stripe/events";
import { connectionIdOf } from "../lookups";

export async function sendEvents(life) {
  const dice = life.diceFor("events");
  for (const account of life.accounts.filter(({ stripe }) => stripe?.outbox.length > 0)) {
    const { stripe } = account;
    const connectionId = await connectionIdOf(account);
    const waiting = stripe.outbox.splice(0);
    for (const event of dice.chance(0.3) ? waiting.reverse() : waiting) {
      const fate =
        life.weather.spellAt(account) === "no events"
          ? "lost"
          : dice.weighted({ sent: 70, lost: 10, repeated: 10, late: 10 });
      if (fate !== "sent") life.note(`event ${fate}`, "");
      if (fate === "late" || fate === "repeated") stripe.outbox.push(event);
      if (fate === "late" || fate === "lost") continue;
      const { body, signature } = signed(stripe, event);
      await receiveEvent(connectionId, Buffer.from(body), new Headers({ "Stripe-Signature": signature }));
    }
  }
}
