import { hasCredentials, type PaymentConnection } from "@/lib/connections/accounts/connection";
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { billerFor } from "@/lib/connections/calls/gateway-for";
import { flagMissingCredentials } from "@/lib/connections/setup/missing-credentials";
import { verifyConnection } from "@/lib/connections/setup/verify-connection";
import { utcDay } from "@/lib/input/days";
import { isBlocked } from "@/lib/ports/outcomes";
import { noteBlockedPoll, poll } from "./poll";

/** Whether a proxy would keep renewals out of the books is known before the first recurring gift. */
async function lookForBlocks(org: PaymentOrg, connection: PaymentConnection): Promise<void> {
  const biller = billerFor(connection);
  if (biller.kind !== "ok") return;
  const contracts = await biller.value.listContracts(null, 1);
  if (contracts.kind !== "ok" && !isBlocked(contracts)) return;
  await noteBlockedPoll("sync-contracts", org, connection, contracts);
  const report = await biller.value.listTransactions({ from: utcDay(new Date()) }, 1);
  await noteBlockedPoll("compare-books", org, connection, report);
}

/** Runs when settings are saved, daily, and whenever a call belies the connection's status. */
export async function checkGateway(org: PaymentOrg, connection: PaymentConnection): Promise<void> {
  if (!hasCredentials(connection)) return flagMissingCredentials(connection);
  // Told that it is pending, the calls don't ask for yet another check.
  if (connection.credentials !== "error") await lookForBlocks(org, { ...connection, credentials: "pending" });
  await verifyConnection(connection);
}

/** A poll that fails while nobody gives is how a quiet organization learns of an outage. */
export async function pollAndCheck(
  kind: Parameters<typeof poll>[0],
  org: PaymentOrg,
  connection: PaymentConnection,
): Promise<void> {
  const outcome = await poll(kind, org, connection, 0);
  if (outcome.kind !== "ok" && !isBlocked(outcome) && connection.credentials === "active")
    await verifyConnection(connection);
}
