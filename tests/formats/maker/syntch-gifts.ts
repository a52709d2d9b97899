// Card gifts at Syntch: once, on its contracts, and on Almoner's schedule.
import { addDays } from "@/lib/input/days";
import { ADDRESS, CARDS, MONTHLY } from "../../support/client";
import { today } from "./organization";
import { tryRun } from "./site";

export async function giveOnce(org, { main, school }) {
  const refund = ({ donationId }, body = {}) => org.api("POST", `/donations/${donationId}/refunds`, body);
  await refund(await org.give("voided"));
  await org.give("declined", { card: CARDS.noFunds });
  await org.give("gone", { note: "Its receipt is refused." });
  await org.give("unreachable", { note: "Its receipt waits." });
  const partly = await org.give("refunded");
  const wholly = await org.give("repaid");
  const split = await org.give("split", {
    amount: "100",
    coverFees: true,
    billingAddress: ADDRESS,
    allocations: [
      { fundId: org.funds.general, amount: "60" },
      { fundId: org.funds.roof, amount: "30" },
      { fundId: org.funds.camp, amount: "10" },
    ],
  });
  await main.control("settle");
  await refund(partly, { amountCents: 500 });
  await refund(wholly);
  await refund(split, { amountCents: 1000 });

  await school.fault({ call: "tokenize", times: 1000 });
  await org.give("detoured", { fundId: org.funds.school });
  await school.clearFaults();
  await main.fault({ call: "sale", when: "before", action: "drop" });
  await org.give("lost");
}

/** Gives their ids, by the state that each will be left in. */
export async function startContracts(org, { main }) {
  const ids = {};
  for (const name of ["active", "paused", "cancelled", "cancelling", "changing", "pausing"])
    ids[name] = (await org.give(name, MONTHLY)).recurringGiftId;
  await org.give("failing", { ...MONTHLY, card: CARDS.renewalsFail });
  await org.give("later", {
    ...MONTHLY,
    frequency: "quarterly",
    startDate: addDays(today(), 80),
    allocations: [
      { fundId: org.funds.general, amount: "15" },
      { fundId: org.funds.roof, amount: "10" },
    ],
  });
  await main.fault({ call: "createContract", status: 400, times: 1000 });
  await org.give("refused", { ...MONTHLY, frequency: "yearly" });
  // It is given up after this many refusals.
  for (let tries = 0; tries < 6; tries++) await tryRun("reconcile");
  await main.clearFaults();
  return ids;
}

export async function startOwnSchedule(org) {
  const toSchool = { ...MONTHLY, fundId: org.funds.school };
  await org.give("biweekly", { ...toSchool, frequency: "biweekly" });
  await org.give("overdrawn", { ...toSchool, card: CARDS.renewalsFail });
}

export async function changeContracts(org, ids) {
  await org.act("changeAction", { id: ids.active, kind: "amount", amount: "30" });
  await org.act("changeAction", { id: ids.paused, kind: "pause" });
  await org.act("cancelAction", { id: ids.cancelled });
}
