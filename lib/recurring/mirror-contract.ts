import { raise } from "@/lib/attention/items";
import { ageMs } from "@/lib/donations/timing";
import { recordEvent } from "@/lib/history/record-event";
import { formatMoney } from "@/lib/input/money";
import type { PaymentOrg } from "@/lib/orgs/find-org";
import { billsAsAsked, type Contract, type PaymentGateway } from "@/lib/payments/gateway";
import { ok, type Outcome } from "@/lib/payments/outcomes";
import { db, type RecurringGift } from "@/lib/platform/db";
import { deleteContracts, findContracts } from "./contract-steps";
import { moveRecurringGift } from "./move-recurring-gift";
import { recordRenewals } from "./record-renewals";
import { describeRecurring, STANDING } from "./recurring-gift";

/** How long after a contract's end a last renewal may still reach the report. */
const LAST_RENEWAL_MS = 2 * 86_400_000;

export function countersOf({ bills, failures, billedCents }: Contract): string {
  return `${bills}/${failures}/${billedCents}`;
}

const isBilling = (gift: RecurringGift): boolean => gift.status === "active" || gift.status === "failing";

export function matchesBooks(gift: RecurringGift, contract: Contract): boolean {
  const sameDate =
    !contract.active || (contract.nextChargeDate ?? gift.nextChargeDate) === gift.nextChargeDate;
  return (
    sameDate &&
    contract.active === isBilling(gift) &&
    countersOf(contract) === gift.syncedCounters &&
    billsAsAsked(contract, gift)
  );
}

async function mirrorRenewals(
  org: PaymentOrg,
  gateway: PaymentGateway,
  gift: RecurringGift,
  contract: Contract,
): Promise<Outcome<null>> {
  const renewals = await recordRenewals(org, gateway, gift, contract.contractKey);
  if (renewals.kind !== "ok") return renewals;
  const { paid, declined, latestDecline: message } = renewals.value;
  // While the report lags behind the counters, they stay unsynced, and the next poll asks again.
  if (paid >= contract.bills && declined >= contract.failures) {
    await db().recurringGift.update({
      where: { id: gift.id },
      data: { syncedCounters: countersOf(contract) },
    });
  }
  if (message === null) await moveRecurringGift(gift, "recover", { detail: "A renewal went through again." });
  else if (contract.failures > 0)
    await moveRecurringGift(gift, "fail", {
      detail: `The latest renewal was declined: ${message}`,
      data: { message },
    });
  return ok(null);
}

async function mirrorTerms(gift: RecurringGift, contract: Contract): Promise<void> {
  const { nextChargeDate, amountCents } = contract;
  if (contract.active && !isBilling(gift))
    await moveRecurringGift(gift, "resume", {
      detail: "The contract was made active at the gateway.",
      data: { nextChargeDate },
    });
  if (!contract.active && isBilling(gift)) {
    const message =
      contract.failures > 0 ? "Suspended after repeated declines." : "Made inactive at the gateway.";
    await moveRecurringGift(gift, "suspend", { detail: message, data: { message } });
  }
  if (contract.active && nextChargeDate)
    await db().recurringGift.update({ where: { id: gift.id }, data: { nextChargeDate } });
  if (amountCents && amountCents !== gift.amountCents) {
    await moveRecurringGift(gift, "change", {
      detail: `The amount was changed to ${formatMoney(amountCents)} at the gateway.`,
      data: { amountCents, feeCents: 0 },
    });
  }
  if ((contract.frequency ?? gift.frequency) !== gift.frequency) {
    const summary = `${describeRecurring(gift)}. Syntch bills it on another schedule.`;
    await raise({
      orgId: gift.orgId,
      kind: "contract_differs",
      subject: gift.id,
      recurringGiftId: gift.id,
      summary,
    });
  }
}

/** A deleted contract has no counters to watch, so its transactions are asked for until none can be new. */
export async function sweepEnded(
  org: PaymentOrg,
  gateway: PaymentGateway,
  gift: RecurringGift,
): Promise<Outcome<unknown>> {
  const outcome = gift.subscriptionId
    ? await recordRenewals(org, gateway, gift, gift.subscriptionId)
    : ok(null);
  if (
    outcome.kind === "ok" &&
    (!gift.subscriptionId || (gift.endedAt && ageMs(gift.endedAt) > LAST_RENEWAL_MS))
  ) {
    await db().recurringGift.update({ where: { id: gift.id }, data: { closed: true } });
  }
  return outcome;
}

/** A request that we had given up on can still take effect. Its contract would bill twice, or after a cancellation. */
async function removeStrays(
  org: PaymentOrg,
  gateway: PaymentGateway,
  gift: RecurringGift,
  strays: Contract[],
): Promise<Outcome<null>> {
  for (const { contractKey, bills, failures } of strays) {
    const billed = bills + failures > 0 ? await recordRenewals(org, gateway, gift, contractKey) : ok(null);
    const removal = billed.kind === "ok" ? await deleteContracts(gateway, gift, [contractKey]) : billed;
    if (removal.kind !== "ok") return removal;
    await recordEvent(
      { orgId: gift.orgId, recurringGiftId: gift.id },
      { type: "note", detail: `A stray contract, ${contractKey}, was deleted at the gateway.` },
    );
    if (bills > 0) {
      const summary = `${describeRecurring(gift)}. Stray contract ${contractKey} billed before it was deleted; its charges are recorded, and may need refunding.`;
      await raise({
        orgId: gift.orgId,
        kind: "contract_differs",
        subject: contractKey,
        recurringGiftId: gift.id,
        summary,
      });
    }
  }
  return ok(null);
}

/**
 * Makes one recurring gift agree with its contract. Call it under the gift's lease. `seen` is the contract as just
 * listed, when only its counters and date moved; anything else is read again, since the list may be out of date.
 */
export async function mirrorContract(
  org: PaymentOrg,
  gateway: PaymentGateway,
  id: string,
  seen?: Contract,
): Promise<Outcome<unknown>> {
  const gift = await db().recurringGift.findFirstOrThrow({
    where: { orgId: org.id, id },
    include: { change: true },
  });
  if (gift.status === "pending" || gift.status === "cancelling") return ok(null);
  const onlyBilled = seen?.active && isBilling(gift) && billsAsAsked(seen, gift);
  const lookup = onlyBilled ? ok([seen]) : await findContracts(gateway, gift);
  if (lookup.kind !== "ok") return lookup;

  const standing = STANDING.includes(gift.status);
  const own = standing
    ? lookup.value.find(({ contractKey }) => contractKey === gift.subscriptionId)
    : undefined;
  const cleaned = await removeStrays(
    org,
    gateway,
    gift,
    lookup.value.filter((contract) => contract !== own),
  );
  if (cleaned.kind !== "ok" || !standing) return cleaned;
  if (!own) {
    await moveRecurringGift(gift, "cancel", { detail: "The contract was deleted at the gateway." });
    return ok(null);
  }
  const renewals =
    countersOf(own) === gift.syncedCounters ? ok(null) : await mirrorRenewals(org, gateway, gift, own);
  // A change of ours that is under way explains any difference in terms.
  if (!gift.change) await mirrorTerms(gift, own);
  return renewals;
}
