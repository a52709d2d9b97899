// How a gift stands, given its facts. The columns of the same names on its row are copies of this.
import { sumOf, type Allocation } from "@/lib/input/allocations";
import type { GiftStatus } from "@/lib/platform/db";
import type { GiftFacts } from "./gift-facts";
import { reversalsOf, type Reversal } from "./reversals";

export interface Standing {
  /** Undefined until the gift is approved. Till then its status is that of the attempt to charge it. */
  status?: GiftStatus;
  counts: boolean;
  netCents: number;
  refundedCents: number;
  disputedCents: number;
  lostCents: number;
  allocations: Allocation[];
}

/** A debit that is processing is not money yet. If it is voided or returned, both it and its undoing are posted. */
export function isPosted({ payment, isReturned, refunds, allocations }: GiftFacts): boolean {
  if (payment !== "processing") return payment === "paid";
  const made = refunds.filter(({ status }) => status === "succeeded");
  return isReturned || sumOf(made) >= sumOf(allocations);
}

function takenFrom(fundId: string, reversals: Reversal[]): number {
  return sumOf(reversals.flatMap(({ parts }) => parts).filter((part) => part.fundId === fundId));
}

function statusOf(gift: GiftFacts, refundedCents: number, disputedCents: number): GiftStatus | undefined {
  if (!isPosted(gift)) return gift.payment === "processing" ? "processing" : undefined;
  if (gift.isReturned) return "returned";
  if (refundedCents > 0 && refundedCents === sumOf(gift.allocations)) return "refunded";
  return disputedCents > 0 ? "disputed" : "succeeded";
}

export function standingOf(gift: GiftFacts): Standing {
  const { reversals, left } = isPosted(gift) ? reversalsOf(gift) : { reversals: [], left: [] };
  const taken = reversals.filter(({ isTaken }) => isTaken);
  const refunds = taken.filter(({ kind }) => kind === "refund");
  const allocations = gift.allocations.map(({ fundId, amountCents, feeCents }) => ({
    fundId,
    amountCents,
    feeCents,
    refundedCents: takenFrom(fundId, refunds),
  }));
  const refundedCents = allocations.reduce((sum, part) => sum + part.refundedCents, 0);
  const disputedCents = sumOf(taken.filter(({ kind }) => kind === "dispute"));
  const hasNoAmount = sumOf(allocations) === 0;
  return {
    status: statusOf(gift, refundedCents, disputedCents),
    counts: sumOf(left) > 0 || (hasNoAmount && gift.payment === "paid"),
    netCents: sumOf(left),
    refundedCents,
    disputedCents,
    lostCents: taken.reduce((sum, { lostCents }) => sum + lostCents, 0),
    allocations,
  };
}
