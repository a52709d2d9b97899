// What becomes of donors' cards and accounts.
import { DAY } from "../clock";
import { paymentsSince } from "../providers/payments";

function spoil(life, dice, problem: string) {
  const recurring = paymentsSince(life, 35).filter(({ agreement }) => agreement.frequency);
  const { account, method, agreement, isDebit } = dice.pick(recurring) ?? {};
  if (!method || life.spoiled.has(method) || (isDebit && problem === "lost")) return;
  const until = problem === "lost" ? Infinity : Date.now() + dice.between(3, 50) * DAY;
  account.setMethod(method, problem);
  life.spoiled.set(method, { account, until });
  life.note(
    `${isDebit ? "account" : "card"} ${problem === "lost" ? "lost" : "overdrawn"}`,
    "",
    agreement.email,
  );
}

export const BANKS = {
  "a card or an account runs out of funds": {
    perDay: ({ donors }) => donors.count / 700,
    run: (life, dice) => spoil(life, dice, "no funds"),
  },
  "a card is lost": {
    perDay: ({ donors }) => donors.count / 3000,
    run: (life, dice) => spoil(life, dice, "lost"),
  },
  "funds come back": {
    perDay: 2,
    run({ spoiled }) {
      for (const [method, { account, until }] of spoiled)
        if (until < Date.now() && spoiled.delete(method)) account.setMethod(method);
    },
  },
};
