// In another time zone and in sandbox mode, with its giving off and connections that don't work.
import { MONTHLY, newMerchant } from "../../support/client";
import { setMainConnection, syntchConfig } from "./connections";
import { createOrganization } from "./organization";
import { database, urls, workIsDone } from "./site";

export async function addSecondOrganization() {
  const zone = ["--time-zone", "America/Los_Angeles"];
  const org = await createOrganization("Format Pantry", "pantry", "pantry@example.org", ...zone);
  const { credentials } = await newMerchant(urls.syntch);
  await setMainConnection(org, syntchConfig(credentials, { paymentMode: "sandbox" }));
  await org.give("tester", MONTHLY);
  await workIsDone();
  // The config's columns may be set by hand. That leaves the first merchant without credentials, and these are wrong.
  await database.query(
    `UPDATE organizations SET payment_gateway_config = payment_gateway_config || '{"merchantKey": "7003"}' WHERE id = $1`,
    [org.id],
  );
  await org.act("compareNowAction");
  await org.act("switchGivingAction", { to: "off" });
}
