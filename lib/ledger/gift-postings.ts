// Turns what is known of a gift into what the ledger should hold for it. It does nothing: see post-gift.ts.
import type { GiftFacts, LineFact } from "./gift-facts";
import type { Posting } from "./postings";
import { reversalsOf, takeFrom, type Reversal, type Shares } from "./reversals";
import { isPosted } from "./standing";

const IN = 1;
const OUT = -1;

interface Flow extends Shares {
  direction: typeof IN | typeof OUT;
}

function wholeOf(gift: GiftFacts): Flow {
  return { parts: gift.allocations, lostCents: 0, direction: IN };
}

/** A posting for each fund, and one without a fund for what was lost. */
function byFund(gift: GiftFacts, { parts, lostCents, direction }: Flow): Omit<Posting, keyof Route>[] {
  const { id: donationId, connectionId, day } = gift;
  return [...parts, { fundId: null, amountCents: lostCents }]
    .filter(({ amountCents }) => amountCents !== 0)
    .map(({ fundId, amountCents }) => ({
      cents: direction * amountCents,
      fundId,
      donationId,
      connectionId,
      day,
    }));
}

type Route = Pick<Posting, "kind" | "movement" | "debit" | "credit" | "depositId">;

/** Between the donor and the funds. */
function givingPostings(gift: GiftFacts, kind: Posting["kind"], movement: string, flow: Flow): Posting[] {
  return byFund(gift, flow).map((posting) => ({
    ...posting,
    kind,
    movement,
    debit: gift.goesToBank ? "in_transit" : "outside",
    credit: posting.fundId ? "giving" : "unmatched",
    depositId: null,
  }));
}

/** A line keeps the shares of its refund or dispute after that is undone, since the deposit did hold the money. */
function flowOf(gift: GiftFacts, reversals: Reversal[], line: LineFact): Flow | undefined {
  if (line.kind === "sale") return wholeOf(gift);
  if (line.refundId) {
    const refund = reversals.find(({ id }) => id === line.refundId);
    return refund && { ...refund, direction: line.kind === "refund_failure" ? IN : OUT };
  }
  // A bounced check has no amount but its own.
  if (line.reportedCents === null) return { ...wholeOf(gift), direction: OUT };
  const cents = Math.abs(line.reportedCents);
  const reversal = reversals.find(({ kind, amountCents }) => kind !== "refund" && amountCents === cents);
  return { ...(reversal ?? takeFrom(gift.allocations, cents)), direction: line.reportedCents > 0 ? IN : OUT };
}

/** A deposit arrives as money that matches no gift, and each line then takes its gift's part out of that. */
function linePostings(gift: GiftFacts, reversals: Reversal[], line: LineFact): Posting[] {
  const flow = flowOf(gift, reversals, line);
  return (flow ? byFund(gift, flow) : []).map((posting) => ({
    ...posting,
    kind: "deposit",
    movement: line.id,
    debit: "unmatched",
    credit: "in_transit",
    depositId: line.depositId,
  }));
}

export function giftPostings(gift: GiftFacts): Posting[] {
  if (!isPosted(gift)) return [];
  const { reversals } = reversalsOf(gift);
  return [
    ...givingPostings(gift, "gift", "", wholeOf(gift)),
    ...reversals
      .filter(({ isTaken }) => isTaken)
      .flatMap((taken) => givingPostings(gift, taken.kind, taken.id, { ...taken, direction: OUT })),
    ...gift.lines.flatMap((line) => linePostings(gift, reversals, line)),
  ];
}
