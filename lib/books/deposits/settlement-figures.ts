// Works out an organization's part of a settlement from its lines. It does nothing: see post-settlement.ts.
import type { DepositLineKind } from "@/lib/platform/db";
import type { Sharing } from "./shared-account";

export interface SettlementLine {
  kind: DepositLineKind;
  isOtherOrg: boolean;
  cents: number;
  feeCents: number;
  /** For a failed payout's money: what these books took out of the bank for that payout. */
  failedCents: number | null;
}

export interface Figures {
  grossCents: number;
  feeCents: number;
  heldCents: number;
}

function total(lines: SettlementLine[], centsOf: (line: SettlementLine) => number): number {
  return lines.reduce((sum, line) => sum + centsOf(line), 0);
}

/** `paidCents` is what the provider says reached the bank. */
export function figuresOf(paidCents: number, lines: SettlementLine[], sharing: Sharing): Figures {
  const own = lines.filter(({ isOtherOrg }) => !isOtherOrg);
  const isShared = sharing.others.length > 0;
  const releasedBy = ({ kind, cents, failedCents }: SettlementLine): number =>
    kind === "reserve" ? cents : (failedCents ?? 0);
  const grossOf = (line: SettlementLine): number =>
    line.kind === "payout_failure" && isShared ? 0 : line.cents - releasedBy(line);
  // A payout that was made by hand lists nothing, and a report that lags lists too little.
  const unlistedCents = paidCents - total(lines, ({ cents, feeCents }) => cents - feeCents);
  return {
    grossCents: total(own, grossOf) + (sharing.takesTheRest ? unlistedCents : 0),
    feeCents: total(own, ({ feeCents }) => feeCents),
    heldCents: 0 - total(own, releasedBy),
  };
}
