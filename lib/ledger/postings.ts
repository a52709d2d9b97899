// What a posting is, and what must be posted to get from one ledger to another.
import type { Day } from "@/lib/input/days";
import type { LedgerAccount, PostingKind } from "@/lib/platform/db";

/** It debits one account and credits another. Money that goes back is a negative amount between the same two. */
export interface Posting {
  kind: PostingKind;
  /** Which one of its kind: a refund's, a dispute's or a deposit line's id. Blank where there can be only one. */
  movement: string;
  debit: LedgerAccount;
  credit: LedgerAccount;
  cents: number;
  fundId: string | null;
  connectionId: string | null;
  donationId: string | null;
  depositId: string | null;
  /** The gift's own day, which statements go by. Without a gift, the deposit's. */
  day: Day;
}

export interface NewPosting extends Posting {
  /** It mends an earlier posting, and no money has moved. */
  isCorrection: boolean;
}

function movementOf({ kind, movement, depositId }: Posting): string {
  return `${kind} ${movement} ${depositId}`;
}

function placeOf(posting: Posting): string {
  const { debit, credit, fundId, connectionId, donationId, day } = posting;
  return [movementOf(posting), debit, credit, fundId, connectionId, donationId, day].join(" ");
}

/** One posting for each place that holds anything. */
export function addUp(postings: Posting[]): Posting[] {
  const sums = new Map<string, Posting>();
  for (const posting of postings) {
    const place = placeOf(posting);
    sums.set(place, { ...posting, cents: posting.cents + (sums.get(place)?.cents ?? 0) });
  }
  return [...sums.values()].filter(({ cents }) => cents !== 0);
}

/** What to add to `posted`, the postings of one gift or deposit, so that it comes to `wanted`. */
export function differenceOf(posted: Posting[], wanted: Posting[]): NewPosting[] {
  const opposites = posted.map((posting) => ({ ...posting, cents: -posting.cents }));
  const missing = addUp([...opposites, ...wanted]);
  const isCorrection = (posting: Posting): boolean => {
    const isSameMovement = (other: Posting): boolean => movementOf(other) === movementOf(posting);
    if (!posted.some(isSameMovement)) return false;
    // A refund that fails, or a dispute that is won, does move money. One that is only shared anew adds up to nothing.
    const mayComeBack = ["refund", "dispute", "return"].includes(posting.kind);
    return !mayComeBack || missing.filter(isSameMovement).reduce((sum, { cents }) => sum + cents, 0) === 0;
  };
  return missing.map((posting) => ({ ...posting, isCorrection: isCorrection(posting) }));
}
