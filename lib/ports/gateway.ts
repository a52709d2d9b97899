import type { Expiry } from "@/lib/input/card";
import type { Day, Frequency } from "@/lib/input/days";
import type { Charge, Payer, Reversal, TokenizedCard } from "./charges";
import type { Accounts, BankReturn, Debits, Holds } from "./deferred";
import type { Agreements, Disputes, Events, HostedPages, Notes } from "./hosted";
import type { ChargeOutcome, Outcome, RefundDelay, Remedy } from "./outcomes";

export type Mode = "sandbox" | "production";

/** What tells one account at a provider from another. Tokens, keys and ids of one account mean nothing in another. */
export type Account = { mode: Mode; merchantKey: string };

/** There is no CVV here on purpose: it is checked for its length and then dropped. */
export interface Card {
  number: string;
  expiry: Expiry;
  nameOnCard: string;
  postalCode: string;
  street?: string;
}

/** What is known of a charge, with which a provider may find it faster. */
export interface Clues {
  token?: string | null;
  transactionId?: string | null;
}

export interface NewContract {
  reference: string;
  customerKey: string;
  token: string;
  amountCents: number;
  frequency: Frequency;
  startDate: Day;
  description: string;
  email: string;
}

export interface ContractRef {
  contractKey: string;
  customerKey: string | null;
  /** Finds the customer when there is no customer key. */
  email: string;
}

export interface ContractChange {
  amountCents?: number;
  token?: string;
  active?: boolean;
  frequency?: Frequency;
  startDate?: Day;
}

/** What the gateway leaves out is undefined. */
export interface Contract {
  contractKey: string;
  customerKey?: string;
  reference?: string;
  token?: string;
  amountCents?: number;
  /** "other" is any schedule that we don't offer. */
  frequency?: Frequency | "other";
  active: boolean;
  startDate?: Day;
  nextChargeDate?: Day;
  bills: number;
  failures: number;
  billedCents: number;
}

export interface Customer {
  customerKey: string;
  /** Our own id for it, which begins with the organization's prefix. */
  reference?: string;
  firstName?: string;
  lastName?: string;
  email?: string;
  active: boolean;
}

export interface Transaction {
  transactionId: string;
  /** A second id by which the provider's exports know it. */
  otherId?: string;
  /** A captured hold is a sale, under the hold's id or with that as its original. */
  type: "sale" | "renewal" | "hold" | "refund" | "void" | "other";
  /** Undefined when the row says neither. */
  approved?: boolean;
  amountCents?: number;
  at?: Date;
  /** Set when the gateway gave a day and no time, which no time zone may shift. */
  day?: Day;
  invoiceNumber?: string;
  originalTransactionId?: string;
  customerKey?: string;
  /** Voided or reversed: no money moved in the end. */
  voided: boolean;
  /** An approved debit is paid only once this is set. */
  settled: boolean;
  isDebit?: boolean;
  /** A debit that was accepted, and that the donor's bank then sent back. */
  returned?: BankReturn;
  /** Set on an approved refund until it is paid. */
  delay?: RefundDelay;
  /** Who paid, where the provider keeps that. */
  payer?: Pick<Payer, "firstName" | "lastName" | "email">;
  lapsesAt?: Date;
  approvalCode?: string;
  message?: string;
  remedy?: Remedy;
  last4?: string;
  /** The saved card or account that was charged, where the provider says. */
  token?: string;
}

export interface TransactionQuery {
  from: Day;
  invoiceNumber?: string;
  contractKey?: string;
}

export interface Page<T> {
  items: T[];
  /** "maybe": the gateway doesn't say, and may have sent the whole list. */
  hasMore: boolean | "maybe";
  /** The reply had neither a list nor a count. That may mean none, but anything on the way could have sent it. */
  silent?: true;
}

/** Cards typed on our own page. */
export interface Cards {
  tokenizeCardServerSide(card: Card): Promise<Outcome<TokenizedCard>>;
}

/** Undoing a charge that has not settled. */
export interface Voids {
  voidCharge(reversal: Reversal): Promise<ChargeOutcome>;
}

/** Recurring gifts that the provider bills. Their renewals are read from its report, so it needs that too. */
export interface Contracts {
  /** Gives the payer's customer key. A customer is created once, and again only in place of `unusableKey`. */
  ensureCustomer(payer: Payer, unusableKey?: string): Promise<Outcome<string>>;
  listCustomers(page: number): Promise<Outcome<Page<Customer>>>;
  createContract(contract: NewContract): Promise<Outcome<Contract>>;
  changeContract(ref: ContractRef, change: ContractChange): Promise<Outcome<Contract | null>>;
  /** Succeeds when the contract is gone, whoever deleted it. */
  cancelContract(ref: ContractRef): Promise<Outcome<null>>;
  /** Asks by its key. Null only when the gateway itself says that there is no such contract. */
  getContract(ref: ContractRef): Promise<Outcome<Contract | null>>;
  /** Pages count from 1. Without a customer key, the whole merchant's contracts. */
  listContracts(customerKey: string | null, page: number): Promise<Outcome<Page<Contract>>>;
}

/** A report of the account's transactions, whoever made them. */
export interface Reports {
  listTransactions(query: TransactionQuery, page: number): Promise<Outcome<Page<Transaction>>>;
}

/** What the provider paid into the bank on one day, or took from it. */
export interface Settlement {
  reference: string;
  day: Day;
  /** Sales less refunds. Undefined when the provider doesn't say. */
  grossCents?: number;
  /** What reached the bank, where the provider takes its fees out first. */
  netCents?: number;
  /** Why it did not reach the bank after all. Its money then comes back in a later one. */
  failure?: string;
}

/** What a settlement holds. Only the amount of a dispute, or of a row of an `other` type, can be negative. */
export interface Settled extends Transaction {
  feeCents?: number;
  /** Set on what a dispute took or gave back: the sale that it is about. */
  disputedTransactionId?: string;
  /** Set on the money of a refund that failed. Its `originalTransactionId` is the sale. */
  failedRefundId?: string;
  /** Set on the money of a settlement that failed: that one's reference. */
  failedPayoutId?: string;
  /** What the provider keeps back as a minimum balance, or lets go again. */
  isReserve?: boolean;
}

export interface Deposits {
  /** A gift that is in no settlement after this many days is overdue. */
  settleDays: number;
  listSettlements(from: Day): Promise<Outcome<Settlement[]>>;
  listSettled(reference: string, page: number): Promise<Outcome<Page<Settled>>>;
}

interface Capabilities {
  cards: Cards;
  voids: Voids;
  contracts: Contracts;
  reports: Reports;
  deposits: Deposits;
  hosted: HostedPages;
  events: Events;
  disputes: Disputes;
  notes: Notes;
  agreements: Agreements;
  accounts: Accounts;
  debits: Debits;
  holds: Holds;
}

export type Capability = keyof Capabilities;

/**
 * One account at a payment provider. A capability is there only if it works. No method throws for anything that
 * the provider or the network does.
 */
export interface PaymentGateway extends Partial<Capabilities> {
  /** Signs in afresh and proves the account, without moving money. */
  verify(): Promise<Outcome<null>>;
  charge(charge: Charge): Promise<ChargeOutcome>;
  refund(reversal: Reversal): Promise<ChargeOutcome>;
  /**
   * All that is filed under our own reference since `from`. With an empty reference, as for a renewal that the
   * provider billed, all about the clues' transaction. An empty list means that there is nothing.
   */
  findCharge(invoiceNumber: string, from: Day, clues?: Clues): Promise<Outcome<Transaction[]>>;
}

export function sameAccount(a: Account, b: Account): boolean {
  return a.mode === b.mode && a.merchantKey === b.merchantKey;
}

/** False only when the gateway says it would bill something else than was asked for. */
export function billsAsAsked(
  contract: Contract,
  asked: { amountCents: number; frequency: Frequency },
): boolean {
  return (
    (contract.amountCents ?? asked.amountCents) === asked.amountCents &&
    (contract.frequency ?? asked.frequency) === asked.frequency
  );
}

/** The transaction itself, or one that follows from it: its capture, void, refund or return. */
export function isAboutTransaction(row: Transaction, transactionId: string): boolean {
  return row.transactionId === transactionId || row.originalTransactionId === transactionId;
}

/** A void may show as a flag on what it undid, or only as a row of its own. This sets the flag for both. */
export function markVoided(rows: Transaction[]): Transaction[] {
  const voids = rows.filter((row) => row.type === "void" && row.approved);
  const undone = new Set(voids.map((row) => row.originalTransactionId));
  return rows.map((row) => (undone.has(row.transactionId) ? { ...row, voided: true } : row));
}
