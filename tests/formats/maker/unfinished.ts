// With no worker, all of this is left half done, and its jobs stay queued.
import { addDays } from "@/lib/input/days";
import { MONTHLY, newMerchant } from "../../support/client";
import { payOnPage } from "../../support/stripe";
import { syntchConfig } from "./connections";
import { debit, hold } from "./deferred-gifts";
import { erase } from "./donors";
import { today } from "./organization";
import { start, stop, urls, waitForRow } from "./site";
import { openPage } from "./stripe-gifts";
import { textForALink } from "./texting";

export async function leaveWaiting(org, { stripe, twilio }, { renewing, debits }) {
  await org.give("unthanked");
  await debit(org, "processing");
  await hold(org, "held");
  await org.give("checked", { ...MONTHLY, startDate: addDays(today(), 40) });
  await org.api("POST", `/donations/${debits.recurring.donationId}/returns`, {
    reason: "R10 Not authorized",
  });
  await openPage(org, "awaiting", {
    isRecurring: true,
    frequency: "monthly",
    startDate: addDays(today(), 40),
  });
  await payOnPage((await openPage(org, "unheard")).redirectUrl);
  await org.act("openCardPageAction", { id: renewing });
  await stripe.fault({ call: "updateCustomer", times: 1000 });
  await org.act("changeAction", { id: renewing, kind: "amount", amount: "35" });
  await textForALink(twilio);
  await erase(org, "repaid");
  await org.act("compareNowAction");
  const { credentials } = await newMerchant(urls.syntch);
  await org.act("saveGatewayAction", { provider: "syntch", name: "Unchecked", ...syntchConfig(credentials) });
}

export async function leaveInDoubt(org, { main }, { contracts }) {
  const refunded = await org.give("doubtful");
  const capturing = await hold(org, "capturing");
  const releasing = await hold(org, "releasing");
  for (const call of [
    "createContract",
    "deleteContract",
    "patchContract",
    "report",
    "capture",
    "refund",
    "void",
  ])
    await main.fault({ call, when: "before", action: "drop", times: 1000 });
  await org.give("pending", MONTHLY);
  await org.act("cancelAction", { id: contracts.cancelling });
  await org.act("changeAction", { id: contracts.changing, kind: "amount", amount: "40" });
  await org.api("POST", `/donations/${refunded.donationId}/refunds`, {});
  await org.api("POST", `/donations/${capturing.donationId}/capture`, {});
  await org.api("POST", `/donations/${releasing.donationId}/release`, {});
  await main.fault({ call: "sale", when: "after" });
  await org.give("unknown");
}

/** Kills the server while it charges, refunds and changes a contract. */
export async function leaveCutOff(org, { main, school }, { contracts }) {
  const toSchool = { fundId: org.funds.school };
  const { donationId } = await org.give("interrupted", toSchool);
  for (const call of ["sale", "void", "refund"]) await school.fault({ call, action: "hang" });
  await main.clearFaults();
  await main.fault({ call: "patchContract", action: "hang" });
  const requests = Promise.allSettled([
    org.give("cut-off", toSchool),
    org.api("POST", `/donations/${donationId}/refunds`, {}),
    org.act("changeAction", { id: contracts.pausing, kind: "pause" }),
  ]);
  await waitForRow("SELECT FROM donations WHERE status = 'pending'");
  await waitForRow("SELECT FROM refunds WHERE status = 'pending'");
  await waitForRow("SELECT FROM leases, recurring_changes WHERE change->>'kind' = 'pause'");
  await stop("web", "SIGKILL");
  await requests;
  await start("web");
}
