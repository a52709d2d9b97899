// The capabilities whose money moves later than their approval: bank debits, and holds on a card.
import type { Charge, Reversal, TokenizedCard } from "./charges";
import type { ChargeOutcome, Outcome } from "./outcomes";

export interface BankAccount {
  routingNumber: string;
  number: string;
  type: "checking" | "savings";
  name: string;
}

/** Bank accounts typed on our own page. */
export interface Accounts {
  tokenizeAccount(account: BankAccount): Promise<Outcome<TokenizedCard>>;
}

export interface Debits {
  wholeRefundsOnly: boolean;
  /** An approval has the stage `processing`. */
  debit(charge: Charge): Promise<ChargeOutcome>;
}

export const NO_REASON = "No reason was given";

export interface BankReturn {
  reason: string;
  /** The only kind that may be tried again. */
  lacksFunds: boolean;
}

/** `invoiceNumber` is the authorization's own, under which its end is then found. */
export interface HoldCall extends Reversal {
  /** Tells the tries at one hold apart. */
  attempt: string;
}

export interface Holds {
  /** An approval has the stage `held`. */
  authorize(charge: Charge): Promise<ChargeOutcome>;
  /** Once only. What is not captured goes back. */
  capture(hold: HoldCall): Promise<ChargeOutcome>;
  release(hold: HoldCall): Promise<ChargeOutcome>;
}
