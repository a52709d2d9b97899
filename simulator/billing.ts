import { dayOf, nowOf, record, type Contract, type Merchant } from "./state";

export const DAY_MS = 86_400_000;
/** Contracts bill at this hour, UTC: daytime in every US zone. */
const BILLING_HOUR = "T16:00:00Z";

/** A day that a month lacks becomes that month's last. */
export function monthsLater(time: number, months: number): number {
  const date = new Date(time);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + months);
  if (date.getUTCDate() !== day) date.setUTCDate(0);
  return date.getTime();
}

export function nextBillDate({ startDate, period, interval, cycle, retryDate }: Contract): string {
  const [start, steps] = [Date.parse(startDate), cycle * interval];
  return (
    retryDate ??
    dayOf(
      period === "Week"
        ? start + steps * 7 * DAY_MS
        : monthsLater(start, period === "Year" ? steps * 12 : steps),
    )
  );
}

function bill(merchant: Merchant, contract: Contract, at: number): void {
  const card = merchant.cards[contract.token];
  const { cents, customerKey, key: contractKey } = contract;
  record(
    merchant,
    { type: "RepeatSale", cents, customerKey, contractKey, last4: card?.last4 ?? "" },
    card?.renewal,
    at,
  );
  if (card?.renewal) {
    contract.failures += 1;
    contract.retryDate = dayOf(at + contract.retryDays * DAY_MS);
    contract.active = contract.failures < contract.maxFailures;
  } else {
    Object.assign(contract, {
      failures: 0,
      retryDate: undefined,
      cycle: contract.cycle + 1,
      bills: contract.bills + 1,
      billedCents: contract.billedCents + cents,
    });
  }
}

/** A contract that is made active again with a date in the past bills for all the time it missed. */
export function billDueContracts(merchant: Merchant): void {
  const now = nowOf(merchant);
  for (const contract of Object.values(merchant.contracts)) {
    while (contract.active && nextBillDate(contract) <= dayOf(now)) {
      bill(merchant, contract, Math.min(now, Date.parse(nextBillDate(contract) + BILLING_HOUR)));
    }
  }
}

export function settle(merchant: Merchant, before = Infinity): void {
  for (const entry of merchant.ledger)
    if (entry.at < before && entry.code === 0 && !entry.voided) entry.settled = true;
}

/** What Syntch does overnight. */
export function closePastDays(merchant: Merchant): void {
  billDueContracts(merchant);
  settle(merchant, Date.parse(dayOf(nowOf(merchant))));
}
