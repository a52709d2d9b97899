// What a provider is told when money is to move, whichever capability moves it.
import type { Day } from "@/lib/input/days";
import type { Address } from "@/lib/input/people";

export interface Payer {
  firstName: string;
  lastName: string;
  email: string;
  phone: string;
  address: Address | null;
}

export interface TokenizedCard {
  token: string;
  last4: string;
  cardType: string;
}

export interface Charge {
  token: string;
  amountCents: number;
  invoiceNumber: string;
  day: Day;
  description?: string;
  payer: Payer;
  /** Tells a renewal's tries apart, since they share an invoice number. */
  attempt?: string;
}

export interface Reversal {
  transactionId: string;
  invoiceNumber: string;
  token: string | null;
  amountCents: number;
  isDebit?: boolean;
}
