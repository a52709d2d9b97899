// A recurring gift goes on until somebody ends it.
import { nextBillDate } from "@/simulator/syntch/billing";
import { DAY, dayOf } from "../clock";
import { rows } from "../lookups";
import { Breach } from "../model/breach";
import { LONGEST_PERIOD_DAYS } from "../model/days";
import { owedOn } from "../model/own-schedule";
import { allContracts } from "../providers/contracts";

const CHECK = "ends only when somebody ends it";
/** A charge that was counted as not made is watched for three days before its period is tried again. */
const DAYS_TO_CATCH_UP = 5;

/** Bad weather or a restore may put weeks between a return and the stop that follows it. */
const mayBeStoppedByReturn = ({ returnedAt }) => returnedAt > Date.now() - 45 * DAY;

function checkContract(life, { contract, key, agreement, account }, endedKeys: Set<string>, items) {
  const refuse = (why: string, check = CHECK) => {
    throw new Breach(check, `Contract ${key} ${why}.`, agreement.email);
  };
  // An odd answer to a deletion is believed of a contract that is switched off. The next poll that works deletes it.
  const isLeftOver = !contract.active && !life.weather.isCalmAt(account, 2);
  if (endedKeys.has(key) && !isLeftOver) refuse("stands, but the books say that it ended");
  if (!contract.active) {
    agreement.mayRest ||= mayBeStoppedByReturn(agreement);
    if (!agreement.mayRest && contract.failures < contract.maxFailures) refuse("was switched off unasked");
    return;
  }
  const next = nextBillDate(contract);
  const from = Math.max(Date.now(), Date.parse(agreement.firstDay));
  if (!agreement.asked && next > dayOf(from + (2 * LONGEST_PERIOD_DAYS[agreement.frequency] + 2) * DAY))
    refuse(`was put off until ${next}`);
  if (next <= dayOf(Date.now() - 3 * DAY) && !items.some((item) => item.isOpen && item.contract === key))
    refuse(`has been due since ${next}, and is on no list`, "whatever is stuck is mailed");
}

export async function checkContracts(life, items) {
  const contracts = allContracts(life);
  const ended = await rows(
    `SELECT merchant_key || ' ' || subscription_id AS key FROM recurring_gifts
     WHERE status IN ('cancelled', 'failed') AND subscription_id IS NOT NULL`,
  );
  const endedKeys = new Set(ended.map(({ key }) => key));
  const ours = contracts.filter(({ agreement }) => agreement);
  for (const found of ours) {
    Object.assign(found.agreement, { stood: true, account: found.account });
    checkContract(life, found, endedKeys, items);
  }
  const withContract = new Set(ours.map(({ agreement }) => agreement));
  const lost = life.agreements.find(
    (each) => each.stood && each.account.hasContracts && !each.mayEnd && !withContract.has(each),
  );
  if (lost || !life.foreignContracts.every((foreign) => contracts.some(({ key }) => key === foreign)))
    throw new Breach(CHECK, "A contract was deleted that nobody asked to end.", lost?.email);
}

/** A gift whose first payment was taken back, or found late, before Almoner had recorded it is not started. */
function mayNotHaveStarted({ first, wasInDoubt }): boolean {
  if (!first) return false;
  const { status, refundedCents } = first.state();
  return (
    wasInDoubt ||
    status === "returned" ||
    refundedCents > 0 ||
    first.refunds?.length > 0 ||
    first.disputes?.length > 0
  );
}

function checkOwnSchedule(life, agreement, status: string, isListed: boolean) {
  const { weather } = life;
  const { account, declines, wasRestored } = agreement;
  const refuse = (why: string) => {
    throw new Breach(CHECK, why, agreement.email);
  };
  agreement.stood ||= status !== undefined;
  if (!agreement.stood && mayNotHaveStarted(agreement)) return;
  // In bad weather, a card that was saved on Stripe's page is heard of late.
  agreement.isRestarting &&= status === "suspended" && !weather.isCalmAt(account, 1);
  if (agreement.isRestarting) return;
  if (status === "suspended") {
    // Its donor has been told that it has stopped, and has to start it again.
    if (declines.length > 0 || mayBeStoppedByReturn(agreement)) agreement.mayRenew = false;
    else if (!wasRestored) refuse("It was suspended with no decline.");
  }
  if (declines.length > 0 || life.today() < agreement.retriedBy || (wasRestored && status !== "active"))
    return;
  const period = owedOn(agreement, life.today());
  if (!period || period > life.today(Date.now() - DAYS_TO_CATCH_UP * DAY)) return;
  // A restore can undo a pause, and so make an old period due.
  if (life.restores.some(({ to }) => to > Date.now() - DAYS_TO_CATCH_UP * DAY)) return;
  if (weather.isCalmAt(account, DAYS_TO_CATCH_UP))
    refuse(`The period of ${period} is not charged, and the gift is ${status}.`);
  const beganInOutage =
    weather.spellAt(account) === "an outage" && period >= life.today(weather.spellSince() + DAY);
  if (beganInOutage && status === "active" && !isListed)
    refuse(`The period of ${period} waits, and nobody was told.`);
}

/** After staff have followed all the advice. */
export function checkLostAgreements({ lostAgreements: [lost] }) {
  if (lost) throw new Breach(CHECK, "A restore lost a recurring gift, and nobody was told.", lost.email);
}

export async function checkOwnSchedules(life, items) {
  const gifts = await rows(
    "SELECT split_part(card_token, '/', 1) AS token, status FROM recurring_gifts WHERE own_schedule ORDER BY created_at",
  );
  const statusOf = new Map(gifts.map(({ token, status }) => [life.owners.get(token)?.agreement, status]));
  const isListed = items.some(
    ({ kind, isOpen }) => isOpen && ["renewals_waiting", "renewal_held"].includes(kind),
  );
  for (const agreement of life.agreements)
    if (agreement.account?.hasContracts === false && agreement.mayRenew)
      checkOwnSchedule(life, agreement, statusOf.get(agreement), isListed);
}
