import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { transaction, type RecurringGift } from "@/lib/platform/db";
import { audit, type Actor } from "@/lib/records/history/audit";
import { advanceRecurringGift } from "./advance";
import { moveRecurringGift } from "./move-recurring-gift";
import { describeRecurring, recurringGiftById } from "./recurring-gift";

/** Gives the gift as it then stands: cancelled, or cancelling and retried until the gateway confirms. */
export async function cancelRecurringGift(actor: Actor, gift: RecurringGift): Promise<RecurringGift> {
  await transaction(async (tx) => {
    const moved = await moveRecurringGift(
      gift,
      "askToCancel",
      { detail: "Asked to cancel.", actor: actor.name },
      tx,
    );
    if (moved) await audit(actor, "Asked to cancel a recurring gift", describeRecurring(gift), tx);
  });
  await advanceRecurringGift(await paymentOrg(gift.orgId), gift.id);
  return recurringGiftById(gift.orgId, gift.id);
}

export function cancellationSentence({ status }: RecurringGift): string {
  return status === "cancelling"
    ? "The payment service hasn’t confirmed the cancellation yet. We will keep trying, and send an email once it has."
    : "The recurring gift is cancelled. Nothing more will be charged.";
}
