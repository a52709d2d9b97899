import type { Biller } from "@/lib/connections/calls/gateway-for";
import { addPeriods, earliestStart, utcDay, type Day } from "@/lib/input/days";
import { db, query, sql, type RecurringGift } from "@/lib/platform/db";
import type { Contract } from "@/lib/ports/gateway";
import { ok, type Outcome } from "@/lib/ports/outcomes";
import { allPages } from "@/lib/ports/pages";
import { showsFirstCharge } from "@/lib/records/orgs/new-reference";
import { contractRef } from "./recurring-gift";
import type { Schedule } from "./schedule";

/**
 * Every contract at the gateway that is this gift's, by the gateway's key or by our own id. One that the list
 * leaves out is asked for by its key before it is believed gone.
 */
export async function findContracts(gateway: Biller, gift: RecurringGift): Promise<Outcome<Contract[]>> {
  const { subscriptionId: key, reference } = gift;
  if (!key && gift.creation === "not_sent") return ok([]);
  const listed = await allPages(
    (page) => gateway.listContracts(gift.customerKey, page),
    (contract) => contract.contractKey === key || contract.reference === reference,
  );
  if (listed.kind !== "ok" || !key || listed.value.some(({ contractKey }) => contractKey === key))
    return listed;
  const asked = await gateway.getContract(contractRef(gift, key));
  if (asked.kind !== "ok") return asked;
  return asked.value ? ok([asked.value, ...listed.value]) : listed;
}

export async function deleteContracts(
  gateway: Biller,
  gift: RecurringGift,
  contractKeys: string[],
): Promise<Outcome<null>> {
  for (const key of contractKeys) {
    const outcome = await gateway.cancelContract(contractRef(gift, key));
    if (outcome.kind !== "ok") return outcome;
  }
  return ok(null);
}

/** `ignoredTries` are ids of tries at our own schedule that are not to count as paid. */
export async function loadSchedule(
  { id, orgId, frequency, startDate, reference, ownSchedule }: RecurringGift,
  ignoredTries: string[] = [],
): Promise<Schedule> {
  if (ownSchedule) {
    // A try whose outcome is open may have paid for its period.
    const [paid] = await query<Pick<Schedule, "lastCharged">>(sql`
      SELECT max(coalesce(period, gift_date)) AS "lastCharged" FROM donations
      WHERE recurring_gift_id = ${id} AND status NOT IN ('declined', 'failed', 'abandoned') AND id <> ALL (${ignoredTries}::uuid[])`);
    return { frequency, startDate, lastCharged: paid?.lastCharged ?? null };
  }
  const last = await db().donation.findFirst({
    where: {
      orgId,
      recurringGiftId: id,
      period: null,
      status: { in: ["succeeded", "refunded", "processing", "returned"] },
    },
    orderBy: { gaveAt: "desc" },
    select: { source: true, gaveAt: true, giftDate: true },
  });
  // A restore can lose the first gift of a contract that was then adopted.
  if (!last && showsFirstCharge(reference))
    return { frequency, startDate, lastCharged: addPeriods(startDate, frequency, -1) };
  // A schedule counts in the gateway's days, which a renewal's day in the organization's zone may not be.
  return {
    frequency,
    startDate,
    lastCharged: last && (last.source === "renewal" ? utcDay(last.gaveAt) : last.giftDate),
  };
}

/**
 * Sends a call that names the schedule's next day. When the gateway's clock is ahead of ours and it refuses the
 * day, the call is made once more with a day that it allows.
 */
export async function withNextDay<T>(
  timeZone: string,
  dayFrom: (earliest: Day) => Day,
  call: (day: Day) => Promise<Outcome<T>>,
): Promise<[Outcome<T>, Day]> {
  const day = dayFrom(earliestStart(timeZone));
  const outcome = await call(day);
  if (outcome.kind !== "declined" || !outcome.earliestStart || outcome.earliestStart <= day)
    return [outcome, day];
  const later = dayFrom(outcome.earliestStart);
  return [await call(later), later];
}
