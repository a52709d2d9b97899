import type { Decline } from "./cards";

/** All that is kept of a card or a bank account. The number is not. */
export interface StoredCard {
  last4: string;
  brand: string;
  /** Tells the duplicate check that two tokens are one card. */
  fingerprint?: string;
  /** YYYY-MM */
  expiry?: string;
  sale?: Decline;
  renewal?: Decline;
  /** Any later sale with this token is a renewal. */
  wasCharged?: boolean;
  isAccount?: true;
  /** The code with which an account's debits come back. */
  returnCode?: string;
}

export interface LedgerEntry {
  pnRef: number;
  type: "Sale" | "RepeatSale" | "Return" | "Void" | "Authorization" | "Capture";
  cents: number;
  code: number;
  message: string;
  at: number;
  last4: string;
  invoiceNumber?: string;
  originalPnRef?: number;
  customerKey?: number;
  contractKey?: number;
  /** No report shows these two: the card's token, and the scheduled day that a renewal pays for. */
  token?: string;
  dueDate?: string;
  voided: boolean;
  reversed?: boolean;
  settled: boolean;
  /** The batch that moved its money. */
  batchId?: number;
  returnedCents: number;
  isDebit?: true;
  /** Of a debit, which takes days. */
  settledAt?: number;
  /** The code with which the bank will send a debit back, and when it did. */
  returnCode?: string;
  bouncedAt?: number;
  captured?: true;
}

export interface Customer {
  key: number;
  id: string;
  name: string;
  email: string;
  firstName?: string;
  lastName?: string;
  inactive?: boolean;
}

export type Period = "Week" | "Month" | "Year";

export interface Contract {
  key: number;
  customerKey: number;
  id: string;
  name: string;
  token: string;
  cents: number;
  period: Period;
  interval: number;
  active: boolean;
  startDate: string;
  /** Periods since the start date that have been billed. */
  cycle: number;
  retryDate?: string;
  retryDays: number;
  maxFailures: number;
  failures: number;
  bills: number;
  billedCents: number;
}

interface MerchantSettings {
  latencyMs: number;
  /** What becomes of a contract whose period is Weekly, Monthly or Annually. "ignore" bills it weekly. */
  periodWords: "refuse" | "ignore" | "accept";
  /** How long a transaction stays out of reports. */
  reportLagMs: number;
  maxPageSize: number;
  /** Lists come whole and without a Pagination block, whatever page is asked for. */
  unpaged?: boolean;
  /** Search fields that make no difference to a list. */
  ignoredFilters?: string[];
  /** Turns off the check that refuses a second equal sale on one card in a day. */
  allowDuplicates?: boolean;
  /** Contracts that fall due are left unbilled. */
  billingHalted?: boolean;
  /** A change to a contract is made but for its period. */
  fixedPeriods?: boolean;
  /** Every debit settles in the reports, and no return ever shows there. */
  hidesReturns?: boolean;
  /** The account may not authorize without capturing. */
  noHolds?: boolean;
}

export interface Credentials {
  merchantKey: string;
  username: string;
  password: string;
}

export interface Merchant {
  merchantKey: string;
  username: string;
  passwordHash: string;
  settings: MerchantSettings;
  clockOffsetMs: number;
  /** When contracts were last looked at. */
  billedUntil?: number;
  /** Keys and transaction ids count up from here. */
  lastKey: number;
  lastBatchId?: number;
  cards: Record<string, StoredCard>;
  customers: Record<number, Customer>;
  contracts: Record<number, Contract>;
  ledger: LedgerEntry[];
}

export const DEFAULT_CREDENTIALS: Credentials = {
  merchantKey: "1001",
  username: "simulator",
  password: "simulator-password",
};

export function newMerchant(merchantKey: string, username: string, passwordHash: string): Merchant {
  const settings = { latencyMs: 0, periodWords: "refuse", reportLagMs: 0, maxPageSize: 100 } as const;
  return {
    merchantKey,
    username,
    passwordHash,
    settings,
    clockOffsetMs: 0,
    lastKey: 5000,
    cards: {},
    customers: {},
    contracts: {},
    ledger: [],
  };
}

export function nowOf(merchant: Merchant): number {
  return Date.now() + merchant.clockOffsetMs;
}

export function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

type NewEntry = Omit<
  LedgerEntry,
  "pnRef" | "at" | "code" | "message" | "voided" | "settled" | "returnedCents"
>;

export function record(
  merchant: Merchant,
  entry: NewEntry,
  decline?: Decline,
  at = nowOf(merchant),
): LedgerEntry {
  const result = decline ?? { code: 0, message: "Approved" };
  const recorded = {
    ...entry,
    ...result,
    pnRef: ++merchant.lastKey,
    at,
    voided: false,
    settled: false,
    returnedCents: 0,
  };
  merchant.ledger.push(recorded);
  return recorded;
}
