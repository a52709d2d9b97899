import { earliestStart, nextOnSchedule, type Day } from "@/lib/input/days";
import type { Contract, PaymentGateway } from "@/lib/payments/gateway";
import { ok, type Outcome } from "@/lib/payments/outcomes";
import { allPages } from "@/lib/payments/pages";
import type { RecurringGift } from "@/lib/platform/db";
import { contractRef } from "./recurring-gift";

/** Every contract at the gateway that is this gift's, by the gateway's key or by our own id. */
export async function findContracts(
  gateway: PaymentGateway,
  gift: RecurringGift,
): Promise<Outcome<Contract[]>> {
  if (!gift.customerKey && !gift.subscriptionId) return ok([]);
  return allPages(
    (page) => gateway.listContracts(gift.customerKey, page),
    (contract) => contract.contractKey === gift.subscriptionId || contract.reference === gift.reference,
  );
}

export async function deleteContracts(
  gateway: PaymentGateway,
  gift: RecurringGift,
  contractKeys: string[],
): Promise<Outcome<null>> {
  for (const key of contractKeys) {
    const outcome = await gateway.cancelContract(contractRef(gift, key));
    if (outcome.kind !== "ok") return outcome;
  }
  return ok(null);
}

/**
 * Sends a call that names the schedule's next day. Days that have passed are skipped, never billed late. When
 * the gateway's clock is ahead of ours and it refuses the day, the call is made once more with a day it allows.
 */
export async function withNextDay<T>(
  gift: RecurringGift,
  timeZone: string,
  call: (day: Day) => Promise<Outcome<T>>,
): Promise<[Outcome<T>, Day]> {
  const day = nextOnSchedule(gift.startDate, gift.frequency, earliestStart(timeZone));
  const outcome = await call(day);
  if (outcome.kind !== "declined" || !outcome.earliestStart || outcome.earliestStart <= day)
    return [outcome, day];
  const later = nextOnSchedule(gift.startDate, gift.frequency, outcome.earliestStart);
  return [await call(later), later];
}
