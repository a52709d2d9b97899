import { addPeriods } from "@/lib/input/days";
import { storedAddress } from "@/lib/input/people";
import type { ChargeOutcome } from "@/lib/payments/outcomes";
import { transaction, type Donation, type Organization, type Tx } from "@/lib/platform/db";
import { createRecurringGift } from "@/lib/recurring/create-recurring-gift";
import { changeGift, type GiftChange } from "./change-gift";

export function changeFor(outcome: ChargeOutcome): GiftChange {
  const { kind, ...facts } = outcome;
  switch (kind) {
    case "approved":
      return { ...facts, status: "succeeded", detail: "The charge was approved." };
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

async function startRecurringGift(
  tx: Tx,
  org: Pick<Organization, "referencePrefix">,
  id: string,
): Promise<void> {
  const gift = await tx.donation.findUniqueOrThrow({ where: { id } });
  const {
    frequency,
    donorId,
    merchantKey,
    cardToken,
    last4,
    cardType,
    cardExpiry,
    email,
    firstName,
    lastName,
    phone,
  } = gift;
  if (gift.recurringGiftId) return;
  if (
    !frequency ||
    !donorId ||
    merchantKey === null ||
    !cardToken ||
    !last4 ||
    !cardType ||
    !cardExpiry ||
    !email
  ) {
    throw new Error(`Gift ${id} lacks what a recurring gift needs.`);
  }
  const recurringGiftId = await createRecurringGift(tx, org, {
    orgId: gift.orgId,
    donorId,
    fundId: gift.fundId,
    frequency,
    amountCents: gift.amountCents,
    feeCents: gift.feeCents,
    card: { mode: gift.mode, merchantKey, token: cardToken, last4, cardType, cardExpiry },
    payer: { firstName, lastName, email, phone, address: storedAddress(gift.address) },
    // A contract can't start today, and today's gift is paid.
    startDate: addPeriods(gift.giftDate, frequency, 1),
  });
  await tx.donation.update({ where: { id }, data: { recurringGiftId } });
}

/** Records what became of a charge. A paid first gift starts its recurring gift in the same transaction. */
export async function settleGift(
  org: Pick<Organization, "referencePrefix">,
  gift: Pick<Donation, "id" | "orgId" | "frequency">,
  change: GiftChange,
): Promise<boolean> {
  if (!gift.frequency || change.status !== "succeeded") return changeGift(gift, change);
  return transaction(async (tx) => {
    const changed = await changeGift(gift, change, tx);
    if (changed) await startRecurringGift(tx, org, gift.id);
    return changed;
  });
}
