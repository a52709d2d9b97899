// Corrections, merges, households and erasure.
import { ADDRESS } from "../../support/client";
import { record } from "./books";
import { donorId, donorNamed } from "./organization";

export async function sortDonors(org) {
  await org.give("robert", { billingAddress: ADDRESS });
  await org.give("bob");
  await record(org, "roberta");
  const robert = await donorId("robert");
  await org.act("mergeDonorsAction", { id: await donorId("bob"), donorId: robert });
  await org.act("markDistinctAction", { id: robert, donorId: await donorId("roberta") });
  await org.act("joinHouseholdAction", { id: robert, donorId: await donorId("roberta") });
  await org.act("nameHouseholdAction", { id: robert, name: "The Example family" });

  // Two more names and two more addresses, from one email address.
  const from = (firstName: string, address1: string) => ({
    donor: { ...donorNamed("robert"), firstName },
    billingAddress: { ...ADDRESS, address1 },
  });
  await org.give("robert", { ...from("robert", "9 Other Rd"), amount: "26" });
  await org.act("answerOfferAction", { id: robert, shown: "9 Other Rd, Acworth, GA 30101", take: "no" });
  await org.give("robert", { ...from("robert", "3 Third St"), amount: "27" });
  await org.give("robert", { ...from("bobby", ADDRESS.address1), amount: "28" });
  await org.act("sortNameAction", { id: robert, name: "bobby Example", is: "same" });
  await org.give("robert", { ...from("sam", ADDRESS.address1), amount: "29" });
  await org.act("sortNameAction", { id: robert, name: "sam Example", is: "separate" });

  const business = { firstName: "Example Hardware", lastName: "", isBusiness: "on", envelope: "12" };
  await org.act("correctDonorAction", { id: await donorId("stock"), ...business });
}

export const erase = async (org, name: string) => org.act("eraseDonorAction", { id: await donorId(name) });
