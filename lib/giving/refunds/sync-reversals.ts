import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayForGift } from "@/lib/connections/calls/gateway-for";
import { CHARGED, lookUpInvoice } from "@/lib/giving/lookups/look-up-invoice";
import { lacksFunds } from "@/lib/input/bank";
import { takesMoney } from "@/lib/ledger/reversals";
import { db, type Donation } from "@/lib/platform/db";
import { BUSY, withLease } from "@/lib/platform/lease";
import type { Dispute } from "@/lib/ports/hosted";
import { notSent, ok, type Outcome } from "@/lib/ports/outcomes";
import { applyReportedReversals } from "./apply-reported-reversals";
import { flagUnclaimedDisputes } from "./flag-unclaimed";
import { recordDisputes } from "./record-disputes";
import { recordReturn } from "./record-return";

/** A debit that fails after it has settled comes as a dispute, which nobody can answer. */
async function applyDisputes(gift: Donation, disputes: Dispute[], timeZone: string): Promise<void> {
  const taken = gift.method === "bank" && disputes.find(({ status }) => takesMoney(status));
  if (taken) await recordReturn(gift, { reason: taken.reason, lacksFunds: lacksFunds(taken.reason) });
  else await recordDisputes(gift, disputes, timeZone);
}

async function sync(org: PaymentOrg, gift: Donation, transactionId: string): Promise<Outcome<null>> {
  const gateway = gatewayForGift(org, gift);
  if (gateway.kind !== "ok") return gateway;
  const rows = await lookUpInvoice(org, gift);
  if (rows.kind !== "ok") return rows;
  const disputes = (await gateway.value.disputes?.listDisputes({ transactionId })) ?? ok([]);
  // Disputes go first, since they decide whether a refund that has failed is still owed.
  if (disputes.kind === "ok") await applyDisputes(gift, disputes.value, org.timeZone);
  await applyReportedReversals(gift, rows.value);
  return disputes.kind === "ok" ? ok(null) : disputes;
}

/** Asks for one sale's refunds and disputes, and records them. Readers take turns, so an older answer never wins. */
export async function syncReversals(
  org: PaymentOrg,
  connectionId: string,
  transactionId: string,
): Promise<Outcome<null>> {
  const gift = await db().donation.findFirst({
    where: { orgId: org.id, connectionId, transactionId, status: { in: CHARGED } },
  });
  if (!gift) return flagUnclaimedDisputes(org, connectionId, transactionId);
  const outcome = await withLease(`reversals:${gift.id}`, () => sync(org, gift, transactionId));
  return outcome === BUSY ? notSent("timeout") : outcome;
}
