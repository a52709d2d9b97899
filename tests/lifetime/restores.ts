// Now and then the database is lost, and a backup of about a week before is restored. Life goes on in between.
import { exportRecentGifts } from "./actions/imports";
import { recordLetters } from "./actions/returns";
import { reloadOrg } from "./actions/settings";
import { DAY } from "./clock";
import { settleSchedule } from "./model/contracts";
import { allContracts } from "./providers/contracts";
import { paymentsSince } from "./providers/payments";

const termsOf = ({ frequency, cents, anchor, firstDay, mayRenew, mayEnd, retriedBy, restartedAt }) => ({
  frequency,
  cents,
  anchor,
  firstDay,
  mayRenew,
  mayEnd,
  retriedBy,
  restartedAt,
});

async function backUp(life) {
  await life.backUp();
  return {
    at: Date.now(),
    records: structuredClone(life.records),
    terms: new Map(life.agreements.map((agreement) => [agreement, termsOf(agreement)])),
    payments: life.payments.length,
  };
}

/** A request that had not reached the gateway is lost with the database. A pause in the backup is made again. */
function rewindContracts(life) {
  for (const { contract, agreement } of allContracts(life))
    if (agreement?.asked)
      settleSchedule(agreement, { ...contract, frequency: `${contract.period.toLowerCase()}ly` });
  for (const agreement of life.agreements) {
    agreement.awaiting = undefined;
    agreement.mayRest ||= agreement.everPaused;
  }
}

/** Syntch keeps no copy of a gift's terms, so there they are the backup's again. A gift that began since is lost. */
function rewindOwnSchedules(life, backup) {
  for (const agreement of life.agreements.filter(({ account }) => account?.hasContracts === false)) {
    const terms = backup.terms.get(agreement);
    if (!terms) {
      if (agreement.stood && !agreement.mayEnd) life.lostAgreements.add(agreement);
      Object.assign(agreement, { mayRenew: false, mayEnd: true });
    } else if (agreement.account.merchant) Object.assign(agreement, terms, { wasRestored: true });
    // The run of declines is counted afresh from what the provider shows.
    agreement.declines = agreement.declines.slice(-1);
  }
}

async function restore(life, backup) {
  life.exportBeforeRestore = await exportRecentGifts(life);
  await life.restore();
  life.records = backup.records;
  life.restores.push({ from: backup.at, to: Date.now() });
  life.note("restore", `of the backup of ${new Date(backup.at).toISOString()}`);
  await reloadOrg(life);
  await life.owner.enterSettings();
  await recordLetters(life);

  for (const payment of life.payments.slice(backup.payments)) payment.wasLost = true;
  for (const payment of paymentsSince(life, 130)) if (payment.seen) life.watch(payment);
  life.waitedYesterday.clear();
  life.statementsRead.forEach((_, key) => life.statementsRead.set(key, undefined));
  rewindContracts(life);
  rewindOwnSchedules(life, backup);
}

export function newRestores(life) {
  const dice = life.diceFor("restores");
  let backsUpAt = Date.now() + dice.between(45, 100) * DAY;
  let backup;
  return {
    async restoreIfDue() {
      // A change that has not reached Stripe goes with the database, and so would the owner's way of entering its keys.
      const isStripeCalm = life.accounts.every(
        (account) => !account.stripe || life.weather.isCalmAt(account, 1),
      );
      if (!backup || Date.now() < backup.at + 7 * DAY || !isStripeCalm) return;
      await restore(life, backup);
      backup = undefined;
      backsUpAt = Date.now() + dice.between(100, 300) * DAY;
    },
    async backUpIfDue() {
      if (!backup && Date.now() >= backsUpAt) backup = await backUp(life);
    },
  };
}
