// Staff accept or turn down the gifts that are only held.
import { randomUUID } from "node:crypto";
import { endHold } from "@/lib/giving/holds/end-hold";
import { giftOf, unlessRefused } from "../lookups";
import { paymentsSince } from "../providers/payments";

/** One hold in five is left to lapse. */
const awaitsDecision = (payment) =>
  payment.isHold && payment.cents % 5 !== 0 && payment.state().status === "held";

export const HOLDS = {
  "staff decide on a hold": {
    perDay: 0.7,
    async run(life, dice) {
      const payment = dice.pick(paymentsSince(life, 7).filter(awaitsDecision));
      const gift = payment && (await giftOf(payment));
      if (!gift) return;
      const action = dice.chance(0.7) ? "capture" : "release";
      const amountCents =
        action === "capture" && dice.chance(0.4) ? dice.between(500, payment.cents) : payment.cents;
      if (action === "capture") payment.agreement.captures.push(amountCents);
      await unlessRefused(
        endHold(life.staff, { donationId: gift.id, action, amountCents, idempotencyKey: randomUUID() }),
      );
      life.note(`${action} asked`, `${amountCents} cents of ${payment.key}`, payment.agreement.email);
    },
  },
};
