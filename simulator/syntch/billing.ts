import { DAY_MS, monthsLater } from "../kit/calendar";
import { declineIfExpired } from "./cards";
import { asDebit, bounceDue, SETTLE_MS } from "./debits";
import { dayOf, nowOf, record, type Contract, type Merchant } from "./state";

/** Contracts bill at this hour, UTC: daytime in every US zone. */
const BILLING_HOUR = "T16:00:00Z";

/** The oldest scheduled day that is not paid. */
function dueDateOf({ startDate, period, interval, cycle }: Contract): string {
  const [start, steps] = [Date.parse(startDate), cycle * interval];
  return dayOf(
    period === "Week"
      ? start + steps * 7 * DAY_MS
      : monthsLater(start, period === "Year" ? steps * 12 : steps),
  );
}

export function nextBillDate(contract: Contract): string {
  return contract.retryDate ?? dueDateOf(contract);
}

function bill(merchant: Merchant, contract: Contract, at: number): void {
  const { cents, customerKey, key: contractKey, token } = contract;
  const card = merchant.cards[token];
  const decline = card?.renewal ?? declineIfExpired(card?.expiry, dayOf(at));
  const renewal = { cents, customerKey, contractKey, token, dueDate: dueDateOf(contract), ...asDebit(card) };
  record(merchant, { type: "RepeatSale", ...renewal, last4: card?.last4 ?? "" }, decline, at);
  if (decline) {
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

/** A contract bills for every period that it missed, once it is active again or a retry goes through. */
function billDueContracts(merchant: Merchant): void {
  if (merchant.settings.billingHalted) return;
  const now = nowOf(merchant);
  for (const contract of Object.values(merchant.contracts)) {
    let at = 0;
    while (contract.active && nextBillDate(contract) <= dayOf(now)) {
      // Days that the clock jumped over are billed as of those days, but nothing is backdated further.
      at = Math.max(at, merchant.billedUntil ?? 0, Date.parse(nextBillDate(contract) + BILLING_HOUR));
      bill(merchant, contract, Math.min(now, at));
    }
  }
}

/** Closes a batch for each day that has open transactions. */
export function settle(merchant: Merchant, before = Infinity): void {
  const batches = new Map<string, number>();
  bounceDue(merchant, true, before === Infinity ? before : undefined);
  for (const entry of merchant.ledger) {
    const dueAt = entry.at + (entry.isDebit && entry.type !== "Return" ? SETTLE_MS : 0);
    if (entry.settled || dueAt >= before || entry.code !== 0 || entry.voided) continue;
    if (entry.type === "Authorization" || (entry.isDebit && entry.reversed)) continue;
    entry.settled = true;
    if (entry.type === "Void" || entry.reversed) continue;
    if (entry.isDebit) entry.settledAt = Math.min(dueAt, nowOf(merchant));
    const day = dayOf(entry.settledAt ?? entry.at);
    if (!batches.has(day)) batches.set(day, (merchant.lastBatchId = (merchant.lastBatchId ?? 700) + 1));
    entry.batchId = batches.get(day);
  }
}

/** What Syntch does overnight. */
export function closePastDays(merchant: Merchant): void {
  billDueContracts(merchant);
  merchant.billedUntil = nowOf(merchant);
  settle(merchant, Date.parse(dayOf(nowOf(merchant))));
  bounceDue(merchant, false);
}
