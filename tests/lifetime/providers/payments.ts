// One view of what donors have paid, whatever the provider. An account gives its new tries, each with `id`,
// `agreement`, `at`, `cents`, `method`, `last4`, `decline`, `isDebit`, `isHold`, `isRenewal` and `state()`, and its payouts.
import { DAY } from "../clock";
import { admitPayment } from "../model/admit";
import { Breach } from "../model/breach";

/** Judges each new try, and keeps those that were not declined in `life.payments`, oldest first. */
export function readPayments(life) {
  for (const account of life.accounts)
    for (const payment of account.newPayments()) {
      const { agreement } = payment;
      payment.account = account;
      // Merchants count from the same number, so an id means nothing without its account.
      payment.key = `${account.key} ${payment.id}`;
      payment.day = life.today(payment.at);
      payment.refundsAsked = 0;
      if ((agreement.meantFor ?? account.key) !== account.key) {
        const message = `Payment ${payment.key} was meant for ${agreement.meantFor}.`;
        throw new Breach("goes where the rules say", message, agreement.email);
      }
      const detail = [payment.key, `${payment.cents} cents`, payment.dueDate, payment.decline];
      life.note(admitPayment(agreement, payment), detail.filter(Boolean).join(", "), agreement.email);
      if (!payment.decline) life.payments.push(payment);
    }
}

export function paymentsSince(life, days: number) {
  const from = Date.now() - days * DAY;
  // Accounts are read in turn, so the order holds only to within a day.
  const start = life.payments.findLastIndex(({ at }) => at < from - DAY) + 1;
  return life.payments.slice(start).filter(({ at }) => at >= from);
}

/** `id` may be that of its capture. */
export function paymentAt(life, accountKey: string, id: string) {
  return life.payments.findLast(
    (payment) => payment.account.key === accountKey && (payment.id === id || payment.state().id === id),
  );
}
