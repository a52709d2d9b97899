import { countOpenItems } from "@/lib/records/attention/items";
import { mailDigest } from "@/lib/records/attention/mail-digests";
import { resolveGift } from "@/lib/giving/gifts/resolve-gift";
import type { PaymentOrg } from "@/lib/records/orgs/find-org";
import { isBlocked } from "@/lib/ports/outcomes";
import { advanceRecurringGift } from "@/lib/giving/recurring/advance";
import { resolveRefund } from "@/lib/giving/refunds/resolve-refund";
import { poll } from "./poll";
import { unfinishedWork, type UnfinishedWork } from "./unfinished-work";

export const FINISHERS: Record<UnfinishedWork["task"], (org: PaymentOrg, id: string) => Promise<unknown>> = {
  "resolve-gift": resolveGift,
  "resolve-refund": resolveRefund,
  "advance-recurring": advanceRecurringGift,
};

const POLL_WAIT_MS = 600_000;

export interface Reconciliation {
  /** Charges, refunds and contracts that the gateway has still not confirmed. */
  unfinished: number;
  needsAttention: number;
  /** Steps that the proxy does not allow. */
  blocked: string[];
  errors: string[];
}

/** Does now all that the worker would do to agree with the gateway. */
export async function reconcile(org: PaymentOrg): Promise<Reconciliation> {
  const tried = new Set<string>();
  const finishWork = async (): Promise<void> => {
    const fresh = (await unfinishedWork(org.id)).filter(({ id }) => !tried.has(id));
    for (const { task, id } of fresh) {
      tried.add(id);
      await FINISHERS[task](org, id);
    }
    // A first gift that turns out paid leaves a contract to set up.
    if (fresh.length > 0) await finishWork();
  };
  await finishWork();
  const steps = {
    "recording renewals": await poll("sync-contracts", org, POLL_WAIT_MS),
    "comparing the books": await poll("compare-books", org, POLL_WAIT_MS),
  };
  await finishWork();
  await mailDigest(org.id);

  const outcomes = Object.entries(steps);
  return {
    unfinished: (await unfinishedWork(org.id)).length,
    needsAttention: await countOpenItems(org.id),
    blocked: outcomes.filter(([, outcome]) => isBlocked(outcome)).map(([step]) => step),
    errors: outcomes.flatMap(([step, outcome]) =>
      outcome.kind === "ok" || isBlocked(outcome) ? [] : `${step}: ${outcome.message}`,
    ),
  };
}
