// What a donor agreed to on one visit to the giving page, and in every change since.
import type { Debit } from "./debits";

type Frequency = "weekly" | "biweekly" | "twice_monthly" | "monthly" | "quarterly" | "yearly";

export interface Agreement {
  email: string;
  frequency: Frequency | null;
  byBank: boolean;
  /** What the donor was given for it: Syntch's tokens, or Stripe's customers. */
  tokens: string[];
  /** How often the donor knowingly asked for a charge on the spot, and for how much. */
  salesAllowed: number;
  saleCents: number;
  /** Where the owner's rules send it. Unset while an account may be down. */
  meantFor?: string;
  /** The account at which it recurs, once it does. */
  account?: { key: string; hasContracts: boolean };
  /** Its first payment, and whether the donor was left in doubt of it. */
  first?: object;
  wasInDoubt?: boolean;
  /** The most that a renewal may be. */
  cents: number;
  mayRenew: boolean;
  /** The day that its schedule counts from, and the first scheduled day that a renewal may pay for. */
  anchor: string;
  firstDay: string;
  /** The scheduled day that the latest paid charge was for. */
  paidFor?: string;
  /** Its contract has been seen at the gateway, or on Almoner's own schedule its record in the books. */
  stood?: boolean;
  /** A person asked for it to end. */
  mayEnd?: boolean;
  debits: Debit[];
  /** When one of its charges last came back, which may stop it. */
  returnedAt?: number;
  /** When the donor last resumed it, or gave it a new card or account. */
  restartedAt?: number;
  /** A return that is not for lack of funds has been there to see for long enough. */
  mustHaveStopped?: boolean;
  /** The amounts that staff asked to capture. */
  captures: number[];

  // On a contract:
  /** How often it was given before its schedule was changed, until the first charge on the new one. */
  paidAs?: Frequency;
  /** A new schedule that was asked for. Until it is confirmed, a charge may keep to either. */
  asked?: Pick<Agreement, "frequency" | "cents" | "firstDay">;
  /** A request that the donor was told is not confirmed yet. */
  awaiting?: { kind: string; cents?: number };

  /** A person asked for it to rest. */
  mayRest?: boolean;
  everPaused?: boolean;

  // On Almoner's own schedule:
  /** Days of declined tries since the last paid one or new card, and cards that were called lost. */
  declines: string[];
  deadCards: string[];
  /** A new card waits for the retry that the donor was told of, which is before this day. */
  retriedBy?: string;
  /** A suspended gift was given a new card, which Almoner may not have heard of yet. */
  isRestarting?: boolean;
  wasRestored?: boolean;
  /** The latest renewal that was not declined. */
  lastRenewal?: { wasLost?: boolean; state: () => { status: string } };
}

/** Nothing is owed for the time that it rested. */
export function allowRenewals(agreement: Agreement, from: string) {
  agreement.mayRenew = true;
  if (agreement.firstDay < from) agreement.firstDay = from;
}
