// The books can be a day behind the provider, so it is asked just before a returned debit is tried again.
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { billerForGift } from "@/lib/connections/calls/gateway-for";
import { followGift } from "@/lib/giving/gifts/follow-gift";
import { isReturnUnconfirmed } from "@/lib/giving/gifts/settle-debit";
import { ageMs, DEBIT_MS } from "@/lib/giving/lookups/timing";
import { findContracts } from "@/lib/giving/recurring/contract-steps";
import { applyReportedReversals } from "@/lib/giving/refunds/apply-reported-reversals";
import { isReportedReturned } from "@/lib/ledger/provider-transactions";
import { db, type Donation, type RecurringGift } from "@/lib/platform/db";
import { isBlocked, ok, type Outcome } from "@/lib/ports/outcomes";

export type Verdict = { retry: "now" | "later" } | { retry: "never"; why: string };

/** Where only staff say that it came back for lack of funds, it may yet be paid, or have ended in another way. */
async function checkDebit(org: PaymentOrg, returned: Donation): Promise<Verdict> {
  const { id, transactionId, returnRecordedBy, refundedCents, gaveAt } = returned;
  if (!returnRecordedBy || (await isReportedReturned(id))) return { retry: "now" };
  const rows = await followGift(org, returned);
  if (rows.kind === "ok") await applyReportedReversals(returned, rows.value);
  else if (!isBlocked(rows)) return { retry: "later" };

  const present = await db().donation.findUniqueOrThrow({ where: { id } });
  // The plan was made without this news.
  if (present.status !== "returned" || present.remedy || present.refundedCents !== refundedCents)
    return { retry: "later" };
  const own = rows.kind === "ok" ? rows.value.find((row) => row.transactionId === transactionId) : undefined;
  if (own?.voided && !own.returned) return { retry: "never", why: "the provider shows that it was voided" };
  const mayStillBePaid = (await isReturnUnconfirmed(present)) && ageMs(gaveAt) < DEBIT_MS;
  return { retry: mayStillBePaid ? "later" : "now" };
}

/** A contract may have been changed in the portal since the last poll, or by its donor since a restored backup. */
async function checkContract(org: PaymentOrg, gift: RecurringGift): Promise<Outcome<Verdict>> {
  if (gift.ownSchedule) return ok({ retry: "now" });
  const biller = billerForGift(org, gift);
  const lookup = biller.kind === "ok" ? await findContracts(biller.value, gift) : biller;
  if (lookup.kind !== "ok") return isBlocked(lookup) ? ok({ retry: "now" }) : lookup;
  const contract = lookup.value.find(({ contractKey }) => contractKey === gift.subscriptionId);
  if (!contract?.active) return ok({ retry: "never", why: "its contract has stopped at the gateway" });
  const { token = gift.cardToken, amountCents = gift.amountCents } = contract;
  if (token !== gift.cardToken) return ok({ retry: "never", why: "its contract debits another account now" });
  if (amountCents !== gift.amountCents)
    return ok({ retry: "never", why: "its contract is for another amount now" });
  return ok({ retry: "now" });
}

export async function checkRetry(
  org: PaymentOrg,
  gift: RecurringGift,
  returned: Donation,
): Promise<Outcome<Verdict>> {
  const verdict = await checkDebit(org, returned);
  return verdict.retry === "now" ? checkContract(org, gift) : ok(verdict);
}
