// Refunds: by staff, in Stripe's dashboard, and those that wait or fail there. Syntch's portal is in portal.ts.
import { randomUUID } from "node:crypto";
import { giftRow } from "@/lib/giving/gifts/list-gifts";
import { refundGift } from "@/lib/giving/refunds/refund-gift";
import { createRefund, failRefund, finishRefund } from "@/simulator/stripe/reversals";
import { DAY, pass, SECOND } from "../clock";
import { giftOf, unlessRefused } from "../lookups";
import { Breach } from "../model/breach";
import { paymentsSince } from "../providers/payments";
import { unlessStripeRefuses } from "../providers/stripe";

/** Without `amountCents`, all that is left. Staff sometimes press the button twice. */
export async function refund(life, dice, payment, gift, asked = {}) {
  const request = { ...asked, donationId: gift.id, idempotencyKey: randomUUID() };
  payment.refundsAsked += asked.amountCents ?? gift.amountCents;
  let made;
  for (let presses = dice.between(1, 2); presses > 0; presses--) {
    await pass(SECOND);
    made = await unlessRefused(refundGift(life.staff, request));
    const detail = `${asked.amountCents ?? "all"} of ${payment.key}: ${made?.status ?? "refused"}`;
    life.note(asked.allocations ? "refund of a named fund" : "refund", detail, payment.agreement.email);
  }
  return made;
}

async function refundOneFund(life, dice) {
  const recent = paymentsSince(life, 30).filter(({ cents }) => cents % 3 === 0);
  const payment = dice.pick(recent);
  const gift = payment && (await giftOf(payment));
  const partsNow = async () => (await giftRow(life.org.id, gift.id)).allocations;
  const before = gift?.status === "succeeded" && !gift.refundedCents ? await partsNow() : [];
  if (before.length < 2) return;
  const { fundId, amountCents } = dice.pick(before);
  const made = await refund(life, dice, payment, gift, {
    amountCents,
    allocations: [{ fundId, amountCents }],
  });
  if (made?.status !== "succeeded") return;
  const named = (await partsNow()).find((part) => part.fundId === fundId);
  if (named.refundedCents !== amountCents) {
    const message = `A refund of ${amountCents} took ${named.refundedCents} from the fund that it named.`;
    throw new Breach("a refund comes off the funds that it names", message, payment.agreement.email);
  }
}

const atStripe = (life, days: number) => paymentsSince(life, days).filter(({ account }) => account.stripe);

/** Of the last 100 days' payments at Stripe. */
const refundsWith = (life, status: string) =>
  atStripe(life, 100).flatMap((payment) =>
    payment.refunds.filter((each) => each.status === status).map((each) => ({ payment, ...each })),
  );

function failAtTheBank(life, { id, payment }) {
  failRefund(payment.account.stripe, id);
  life.note("refund failed", `${id} of ${payment.key}`, payment.agreement.email);
}

export const REFUNDS = {
  "staff refund a gift": {
    perDay: 0.3,
    async run(life, dice) {
      const payment = dice.pick(paymentsSince(life, dice.chance(0.5) ? 2 : 60));
      const gift = payment && (await giftOf(payment));
      if (!gift) return;
      const amountCents = dice.chance(0.5) ? dice.between(100, gift.amountCents) : undefined;
      await refund(life, dice, payment, gift, { amountCents });
    },
  },
  "staff refund one fund of a split gift": { perDay: 0.15, run: refundOneFund },
  "a gift is refunded in Stripe's dashboard": {
    perDay: 0.1,
    run(life, dice) {
      const payment = dice.pick(atStripe(life, 40));
      if (!payment) return;
      const amount = dice.chance(0.6) && !payment.isDebit ? dice.between(100, payment.cents) : undefined;
      const made = unlessStripeRefuses(() =>
        createRefund(payment.account.stripe, { payment_intent: payment.id, amount }),
      );
      if (!made) return;
      payment.refundsAsked += made.amount;
      life.note(
        "refund made in the dashboard",
        `${made.amount} of ${payment.key}: ${made.status}`,
        payment.agreement.email,
      );
    },
  },
  "Stripe begins or stops keeping refunds pending": {
    perDay: 0.08,
    run(life, dice) {
      const refunds = dice.weighted({ succeed: 55, short_balance: 30, slow: 15 });
      for (const { stripe } of life.accounts) if (stripe) stripe.settings.refunds = refunds;
      life.note("Stripe's refunds changed", refunds);
    },
  },
  "a pending refund ends": {
    perDay: (life) => refundsWith(life, "pending").length / 5,
    run(life, dice) {
      const pending = dice.pick(refundsWith(life, "pending"));
      if (!pending) return;
      if (dice.chance(0.25)) return failAtTheBank(life, pending);
      const { account, key, agreement } = pending.payment;
      finishRefund(account.stripe, pending.id);
      life.note("pending refund made", `${pending.id} of ${key}`, agreement.email);
    },
  },
  "a refund fails at the donor's bank": {
    perDay: 0.04,
    run(life, dice) {
      const recent = refundsWith(life, "succeeded").filter(
        ({ created }) => created * 1000 > Date.now() - 25 * DAY,
      );
      const made = dice.pick(recent);
      if (made) failAtTheBank(life, made);
    },
  },
};
