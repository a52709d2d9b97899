// All that is known of a gift's money. The facts are independent: none is overwritten by another.
import type { Allocation, Part } from "@/lib/input/allocations";
import type { Day } from "@/lib/input/days";
import type { DepositLineKind, DisputeStatus, RefundStatus } from "@/lib/platform/db";

export interface RefundFact {
  id: string;
  status: RefundStatus;
  amountCents: number;
  isVoid: boolean;
  namedFunds: Part[] | null;
  /** When it was asked for, in milliseconds. */
  at: number;
}

interface DisputeFact {
  id: string;
  status: DisputeStatus;
  amountCents: number;
  at: number;
}

export interface LineFact {
  id: string;
  depositId: string;
  kind: DepositLineKind;
  refundId: string | null;
  reportedCents: number | null;
}

export interface GiftFacts {
  id: string;
  day: Day;
  connectionId: string | null;
  /** A debit is processing until it has settled, whatever else has happened to it. */
  payment: "unpaid" | "processing" | "paid";
  isDebit: boolean;
  /** False for stock, goods and imported history. */
  goesToBank: boolean;
  allocations: Pick<Allocation, "fundId" | "amountCents" | "feeCents">[];
  refunds: RefundFact[];
  disputes: DisputeFact[];
  /** By the provider's word, or by that of staff. */
  isReturned: boolean;
  /** Where it, or money that went back from it, shows in a deposit. */
  lines: LineFact[];
}
