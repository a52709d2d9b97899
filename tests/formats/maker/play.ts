// Five weeks of two organizations' giving. make.ts starts this in the released checkout, on the moved clock.
import { OWNER } from "../made-with";
import { count, importGifts, recordByHand, sendStatements, settleAnItem } from "./books";
import { connect } from "./connections";
import { endHolds, startDebits } from "./deferred-gifts";
import { sortDonors } from "./donors";
import { createOrganization, must } from "./organization";
import { save } from "./save";
import { addSecondOrganization } from "./second-organization";
import {
  addFunds,
  addKeys,
  addTeam,
  addWebhooks,
  describeOrganization,
  leaveLinks,
  turnOnTwoStep,
} from "./settings";
import { pass, start, stop, waitForRow, workIsDone } from "./site";
import { dispute, giveOnPage, startRenewals } from "./stripe-gifts";
import { changeContracts, giveOnce, startContracts, startOwnSchedule } from "./syntch-gifts";
import { addNumber, subscribe, textIn } from "./texting";
import { leaveCutOff, leaveInDoubt, leaveWaiting } from "./unfinished";

async function play(folder: string) {
  await start("web");
  await start("worker");
  const org = await createOrganization("Format Chapel", "chapel", OWNER.email);
  await describeOrganization(org);
  await addFunds(org);
  await addTeam(org);
  await addKeys(org);
  const accounts = { ...(await connect(org)), twilio: await addNumber(org) };

  await giveOnce(org, accounts);
  await giveOnPage(org, accounts);
  await dispute(org, accounts);
  await endHolds(org);
  const standing = {
    contracts: await startContracts(org, accounts),
    renewing: await startRenewals(org, accounts),
    debits: await startDebits(org),
  };
  await startOwnSchedule(org);
  await recordByHand(org);
  await org.act("commitBatchAction", { id: await count(org, "First Sunday") });
  await count(org, "Never finished");
  await importGifts(org);
  await sortDonors(org);
  await textIn(accounts.twilio);
  await subscribe(org, accounts.twilio);
  await addSecondOrganization();
  // The mail service doesn't take it, and in a day it is out of date.
  await must("askForDonorLinkAction", { slug: org.slug, email: "unreachable@example.org" });

  await pass(8);
  await pass(25);
  await org.signIn();
  await addWebhooks(org);
  await changeContracts(org, standing.contracts);
  await org.act("recordReturnAction", {
    id: standing.debits.recorded.donationId,
    reason: "R02 Account closed",
  });
  await sendStatements(org, workIsDone);
  await settleAnItem(org);
  await leaveLinks(org);
  // Each minute, the worker folds the totals and the donors' spans.
  await waitForRow("SELECT WHERE NOT EXISTS (SELECT FROM stale_spans)");
  await workIsDone();
  await stop("worker");

  await leaveWaiting(org, accounts, standing);
  await leaveInDoubt(org, accounts, standing);
  await leaveCutOff(org, accounts, standing);
  await save(folder, org, await turnOnTwoStep(org));
}

try {
  await play(process.argv[2]);
} catch (error) {
  console.error(error);
  process.exitCode = 1;
}
await stop("web");
await stop("worker");
process.exit();
