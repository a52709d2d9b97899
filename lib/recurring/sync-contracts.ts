import { raise } from "@/lib/attention/items";
import { gatewayFor } from "@/lib/gateways/gateway-for";
import { updateGatewayStatus } from "@/lib/gateways/status";
import type { PaymentOrg } from "@/lib/orgs/find-org";
import type { Contract } from "@/lib/payments/gateway";
import { isBlocked, ok, type Outcome } from "@/lib/payments/outcomes";
import { allPages } from "@/lib/payments/pages";
import { db, type RecurringGift } from "@/lib/platform/db";
import { BUSY, withLease } from "@/lib/platform/lease";
import { contractLease } from "./advance";
import { matchesBooks, mirrorContract, sweepEnded } from "./mirror-contract";
import { STANDING } from "./recurring-gift";

/** A gateway that fails this often in one poll is left alone until the next. */
const MAX_FAILURES = 3;

interface Task {
  id: string;
  seen?: Contract;
}

/** The gifts whose contracts differ from the books, are missing, or should not exist. */
async function differences(
  org: PaymentOrg,
  standing: RecurringGift[],
  contracts: Contract[],
): Promise<Task[]> {
  const unclaimed = new Map(contracts.map((contract) => [contract.contractKey, contract]));
  const tasks: Task[] = [];
  for (const gift of standing) {
    const seen = unclaimed.get(gift.subscriptionId ?? "");
    unclaimed.delete(gift.subscriptionId ?? "");
    if (!seen || !matchesBooks(gift, seen)) tasks.push({ id: gift.id, seen });
  }
  for (const { reference, contractKey } of unclaimed.values()) {
    // Contracts without our prefix are another system's.
    if (!reference?.startsWith(org.referencePrefix)) continue;
    const gift = await db().recurringGift.findFirst({ where: { orgId: org.id, reference } });
    if (gift) tasks.push({ id: gift.id });
    else
      await raise({
        orgId: org.id,
        kind: "contract_differs",
        subject: contractKey,
        summary: `Contract ${contractKey} has our id ${reference}, but is not in the books.`,
      });
  }
  return tasks;
}

/** Polls the gateway's contracts: one call for each page, and one more for each contract whose counters moved. */
export async function syncContracts(org: PaymentOrg): Promise<Outcome<unknown>> {
  const gateway = gatewayFor(org);
  const scope = { orgId: org.id, ...gateway.account };
  if (!(await db().recurringGift.findFirst({ where: scope, select: { id: true } }))) return ok(null);

  // The books are read first, so that a contract created meanwhile is not taken for one that was deleted.
  const standing = await db().recurringGift.findMany({ where: { ...scope, status: { in: STANDING } } });
  const contracts = await allPages((page) => gateway.listContracts(null, page));
  if (contracts.kind !== "ok") return contracts;

  const failures: Outcome<unknown>[] = [];
  const run = async (id: string, work: () => Promise<Outcome<unknown>>): Promise<void> => {
    const outcome =
      failures.length < MAX_FAILURES && !failures.some(isBlocked)
        ? await withLease(contractLease(id), work)
        : BUSY;
    if (outcome !== BUSY && outcome.kind !== "ok") failures.push(outcome);
  };
  for (const { id, seen } of await differences(org, standing, contracts.value))
    await run(id, () => mirrorContract(org, gateway, id, seen));
  for (const gift of await db().recurringGift.findMany({
    where: { ...scope, status: "cancelled", closed: false },
  })) {
    await run(gift.id, () => sweepEnded(org, gateway, gift));
  }
  if (failures.length === 0) await updateGatewayStatus(org.id, { syncedAt: new Date() });
  return failures[0] ?? ok(null);
}
