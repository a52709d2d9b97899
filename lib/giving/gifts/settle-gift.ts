import { ConstantBackoff, handleAll, retry } from "cockatiel";
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import type { Charge } from "@/lib/ports/charges";
import type { PaymentGateway } from "@/lib/ports/gateway";
import { notSent, type ChargeOutcome } from "@/lib/ports/outcomes";
import { db, transaction, type Donation } from "@/lib/platform/db";
import { changeGift, isApproved, type GiftChange } from "./change-gift";
import { startRecurringGift, type Circumstances } from "./start-recurring-gift";

export const APPROVALS = {
  succeeded: "The charge was approved.",
  processing: "The debit was accepted. It counts once it has settled.",
  held: "The card was authorized, and the gift is held. It counts once it is captured.",
};

/** What an approval makes of this gift, for when the approval comes from a report or a person. */
export async function approvedStatus({ id, method }: Donation): Promise<keyof typeof APPROVALS> {
  if (method === "bank") return "processing";
  return (await db().hold.findUnique({ where: { donationId: id } })) ? "held" : "succeeded";
}

export function sendCharge(
  gateway: PaymentGateway,
  way: { method: string; holds?: boolean },
  charge: Charge,
): Promise<ChargeOutcome> {
  const sent =
    way.method === "bank"
      ? gateway.debits?.debit(charge)
      : way.holds
        ? gateway.holds?.authorize(charge)
        : gateway.charge(charge);
  return sent ?? Promise.resolve(notSent("unsupported"));
}

export function changeFor(outcome: ChargeOutcome): GiftChange {
  const { kind, ...facts } = outcome;
  switch (kind) {
    case "approved":
      return {
        ...facts,
        status: outcome.stage ?? "succeeded",
        detail: APPROVALS[outcome.stage ?? "succeeded"],
      };
    case "declined":
      return { ...facts, status: "declined", detail: `Declined: ${outcome.message}` };
    case "not_sent":
      return { ...facts, status: "failed", detail: `Not charged. ${outcome.message}` };
    case "unknown":
      return {
        ...facts,
        status: "unknown",
        detail: `The outcome is unknown, and will be looked up. ${outcome.message}`,
      };
  }
}

/** Records what became of a charge. A first gift that is paid or processing starts its recurring gift in the same transaction. */
export async function settleGift(
  org: PaymentOrg,
  gift: Pick<Donation, "id" | "orgId" | "frequency">,
  change: GiftChange,
  circumstances: Circumstances = {},
): Promise<boolean> {
  if (!gift.frequency || !isApproved(change.status)) return changeGift(gift, change);
  return transaction(async (tx) => {
    const changed = await changeGift(gift, change, tx);
    if (changed) await startRecurringGift(tx, org, gift.id, circumstances);
    return changed;
  });
}

/** An outcome in hand is worth waiting out a database restart: looking it up again may not be possible. */
const persistently = retry(handleAll, { maxAttempts: 10, backoff: new ConstantBackoff(1000) });

export function recordCharge(
  org: PaymentOrg,
  gift: Pick<Donation, "id" | "orgId" | "frequency">,
  outcome: ChargeOutcome,
): Promise<boolean> {
  return persistently.execute(() => settleGift(org, gift, changeFor(outcome)));
}
