// What goes wrong, or is held back, between Stripe and the bank.
import { failPayout } from "@/simulator/stripe/balance";

const anyStripeAccount = (life, dice) => dice.pick(life.accounts.filter(({ stripe }) => stripe));

export const PAYOUTS = {
  "a payout fails": {
    perDay: 0.04,
    run(life, dice) {
      const { stripe } = anyStripeAccount(life, dice);
      const isRecent = ({ status, created }) => status === "paid" && created > Date.now() / 1000 - 5 * 86_400;
      const payout = dice.pick(Object.values(stripe.objects.payout).filter(isRecent));
      if (payout) life.note("payout failed", `${failPayout(stripe, payout.id).id} of ${payout.amount} cents`);
    },
  },
  "the minimum balance changes": {
    perDay: 0.025,
    run(life, dice) {
      const { stripe } = anyStripeAccount(life, dice);
      stripe.settings.minimumBalance = dice.pick([0, 5000, 20_000]);
      life.note("minimum balance changed", `to ${stripe.settings.minimumBalance} cents`);
    },
  },
};
