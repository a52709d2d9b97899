import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { verifyGateway } from "@/lib/connections/accounts/verify-gateway";
import { utcDay } from "@/lib/input/days";
import { paymentOrg } from "@/lib/records/orgs/find-org";
import { isBlocked } from "@/lib/ports/outcomes";
import { noteBlockedPoll } from "./poll";

/**
 * Checks the credentials, and whether a proxy would keep renewals out of the books. It runs when the settings are
 * saved, so that is known before the first recurring gift.
 */
export async function checkGateway(orgId: number): Promise<void> {
  const org = await paymentOrg(orgId);
  const gateway = gatewayFor(org);
  const contracts = await gateway.listContracts(null, 1);
  if (contracts.kind === "ok" || isBlocked(contracts)) {
    await noteBlockedPoll(orgId, "sync-contracts", contracts);
    await noteBlockedPoll(
      orgId,
      "compare-books",
      await gateway.listTransactions({ from: utcDay(new Date()) }, 1),
    );
  }
  await verifyGateway(org);
}
