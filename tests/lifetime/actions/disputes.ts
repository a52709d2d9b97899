// Cardholders dispute gifts at Stripe, in whole or in part, and the disputes are decided.
import { closeDispute, openDispute, preventDispute } from "@/simulator/stripe/reversals";
import { paymentsSince } from "../providers/payments";

const isOpen = ({ status }) => status.endsWith("needs_response");
const byCard = (life, days: number) =>
  paymentsSince(life, days).filter(({ account, isDebit }) => account.stripe && !isDebit);

/** Does nothing to a payment with no open dispute. */
export function decideDispute(life, dice, payment) {
  if (!payment.disputes.some(isOpen)) return;
  const { status } = closeDispute(payment.account.stripe, payment.id, dice.pick(["won", "lost"]));
  life.note(`dispute ${status}`, payment.key, payment.agreement.email);
}

function dispute(life, dice) {
  const undisputed = byCard(life, 60).filter((each) => each.state().wasPaid && each.disputes.length === 0);
  const refunded = undisputed.filter(({ refunds }) => refunds.length > 0);
  const payment = (dice.chance(0.3) && dice.pick(refunded)) || dice.pick(undisputed);
  if (!payment) return;
  const { stripe } = payment.account;
  const kind = dice.weighted({ chargeback: 60, inquiry: 15, resolution: 15, block: 10 });
  const amount = dice.chance(0.4) ? dice.between(100, payment.state().cents) : undefined;
  const isPrevented = kind === "resolution" || kind === "block";
  const made = isPrevented
    ? preventDispute(stripe, payment.id, kind, amount)
    : openDispute(stripe, payment.id, kind === "inquiry", amount);
  const what = isPrevented ? "dispute prevented" : amount ? "part disputed" : "dispute opened";
  life.note(what, `${kind} of ${made.amount} cents of ${payment.key}`, payment.agreement.email);
}

export const DISPUTES = {
  "a gift is disputed": { perDay: 0.15, run: dispute },
  "a bank decides a dispute": {
    perDay: 0.1,
    run(life, dice) {
      const payment = dice.pick(byCard(life, 100).filter(({ disputes }) => disputes.some(isOpen)));
      if (payment) decideDispute(life, dice, payment);
    },
  },
};
