// Shares the money that went back to a donor among their gift's funds.
import { shareOut, sumOf, type Part } from "@/lib/input/allocations";
import type { DisputeStatus } from "@/lib/platform/db";
import type { GiftFacts } from "./gift-facts";

export interface Shares {
  /** In the order of the gift's allocations. */
  parts: Part[];
  /** What went back beyond all that was given. No fund bears it. */
  lostCents: number;
}

export interface Reversal extends Shares {
  kind: "refund" | "dispute" | "return";
  id: string;
  amountCents: number;
  /** False for a refund that is pending or failed, or a dispute that was won. Its shares are what it would take. */
  isTaken: boolean;
}

export function takesMoney(status: DisputeStatus): boolean {
  return status === "open" || status === "lost" || status === "prevented";
}

const amountsOf = (parts: Part[]): number[] => parts.map(({ amountCents }) => amountCents);

function subtract(parts: Part[], amounts: number[]): Part[] {
  return parts.map(({ fundId, amountCents }, place) => ({
    fundId,
    amountCents: amountCents - (amounts[place] ?? 0),
  }));
}

/** From the funds that are named, as far as they reach, and the rest in proportion to what each fund has left. */
export function takeFrom(left: Part[], cents: number, namedFunds: Part[] | null = null): Shares {
  const named = left.map(({ fundId, amountCents }) => ({
    fundId,
    amountCents: Math.min(amountCents, namedFunds?.find((part) => part.fundId === fundId)?.amountCents ?? 0),
  }));
  const takenCents = Math.min(cents, sumOf(left));
  const rest = shareOut(takenCents - sumOf(named), amountsOf(subtract(left, amountsOf(named))));
  return {
    parts: named.map(({ fundId, amountCents }, place) => ({
      fundId,
      amountCents: amountCents + (rest[place] ?? 0),
    })),
    lostCents: cents - takenCents,
  };
}

/** A bank takes back a whole debit, whatever was refunded of it. A chargeback is for what is left, if anything is. */
export function returnedCents(isDebit: boolean, amountCents: number, leftCents: number): number {
  return isDebit || leftCents === 0 ? amountCents : leftCents;
}

function oldestFirst<Fact extends { at: number; id: string }>(facts: Fact[]): Fact[] {
  return facts.toSorted((a, b) => a.at - b.at || (a.id < b.id ? -1 : 1));
}

/** Refunds, then disputes, then a return: a fixed order, so that the order in which we heard of them changes nothing. */
export function reversalsOf(gift: GiftFacts): { reversals: Reversal[]; left: Part[] } {
  const reversals: Reversal[] = [];
  let left: Part[] = gift.allocations.map(({ fundId, amountCents }) => ({ fundId, amountCents }));
  const add = (reversal: Omit<Reversal, keyof Shares>, namedFunds?: Part[] | null): void => {
    const shares = takeFrom(left, reversal.amountCents, namedFunds);
    reversals.push({ ...reversal, ...shares });
    if (reversal.isTaken) left = subtract(left, amountsOf(shares.parts));
  };

  for (const { id, status, amountCents, isVoid, namedFunds } of oldestFirst(gift.refunds)) {
    // A void undoes the sale, so it can't give back more than that.
    const cents = isVoid ? Math.min(amountCents, sumOf(left)) : amountCents;
    add({ kind: "refund", id, amountCents: cents, isTaken: status === "succeeded" }, namedFunds);
  }
  for (const { id, status, amountCents } of oldestFirst(gift.disputes))
    add({ kind: "dispute", id, amountCents, isTaken: takesMoney(status) });
  if (gift.isReturned) {
    const amountCents = returnedCents(gift.isDebit, sumOf(gift.allocations), sumOf(left));
    add({ kind: "return", id: "", amountCents, isTaken: true });
  }
  return { reversals, left };
}
