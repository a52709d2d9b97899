// The capabilities of a provider that takes cards on a page of its own, and tells us what happens to them.
import type { Day } from "@/lib/input/days";
import type { Outcome, Stage } from "./outcomes";

export interface NewSession {
  /** Ours. The same id makes the same session. */
  id: string;
  /** Without one, the page only saves a card. */
  payment?: { amountCents: number; invoiceNumber: string; title: string };
  savesCard: boolean;
  /** The page takes a bank account, and no card. */
  byBank?: boolean;
  /** The payment is only authorized. */
  holds?: boolean;
  /** The saved card that the new one replaces. Only for a donor who has signed in: the page may show it. */
  replaces?: string;
  email: string;
  /** What the donor agrees to, shown by the button. */
  terms?: string;
  successUrl: string;
  cancelUrl: string;
  expiresAt: Date;
}

export interface SessionCard {
  /** Only when it was saved. */
  token?: string;
  last4: string;
  cardType: string;
  /** YYYY-MM */
  cardExpiry: string;
}

export interface SessionPayment {
  transactionId: string;
  amountCents: number;
  /** ISO 4217, in capitals. */
  currency: string;
  at: Date;
  /** Some of it has been refunded, disputed or returned already. */
  isReversed: boolean;
  /** What it began as, and whether it has moved on from that since. */
  stage?: Stage;
  hasMoved?: boolean;
  lapsesAt?: Date;
}

export type Session =
  /** `open` also while a payment is under way. */
  { status: "open" | "expired" } | { status: "complete"; payment?: SessionPayment; card: SessionCard };

export interface HostedPages {
  openSession(session: NewSession): Promise<Outcome<{ sessionId: string; url: string }>>;
  readSession(sessionId: string): Promise<Outcome<Session>>;
  /** Declined when the session is no longer open. */
  expireSession(sessionId: string): Promise<Outcome<null>>;
  /** A saved card for the go-live checklist, in a sandbox. */
  testCard(kind: "approved" | "declined"): Promise<Outcome<string>>;
}

/** Only a hint of what to read again. One that names nothing is of no concern. */
export interface Hint {
  eventId: string;
  type: string;
  sessionId?: string;
  transactionId?: string;
  /** It is of concern only to a debit that is processing, or a gift that is held. */
  isProgress?: boolean;
  /** A payout has failed, so the settlements are to be read again. */
  isAboutPayout?: boolean;
}

export interface Events {
  /** Undefined unless the provider signed these very bytes, lately. */
  readEvent(body: Buffer, headers: Headers): Promise<Hint | undefined>;
}

export interface Dispute {
  id: string;
  at: Date;
  /** Of the sale. */
  transactionId: string;
  /** An inquiry takes no money, and is `closed` when it comes to nothing. One that is `prevented` has refunded the donor. */
  status: "inquiry" | "open" | "won" | "lost" | "closed" | "prevented";
  amountCents: number;
  reason: string;
  respondBy?: Date;
}

export interface Disputes {
  /** Those of one sale, or all that began since a day. The latest is first. */
  listDisputes(query: { transactionId: string } | { from: Day }): Promise<Outcome<Dispute[]>>;
}

/** A short text that the provider keeps with a saved card, and with those that replace it. It outlives our database. */
export interface Notes {
  writeNote(token: string, text: string): Promise<Outcome<null>>;
  readNote(token: string): Promise<Outcome<string | undefined>>;
}

/** A page on which a donor saved their first card or account for a recurring gift. */
export interface Agreement extends Pick<NewSession, "id" | "successUrl" | "terms"> {
  sessionId: string;
  /** When the page was opened. */
  at: Date;
  /** Either may be blank. */
  name: string;
  email: string;
  /** What `Notes` keeps with that card now. */
  note?: string;
}

/** The provider's own record of what donors agreed to, which outlives our database. */
export interface Agreements {
  /** All since a day, whoever opened their pages. */
  listAgreements(from: Day): Promise<Outcome<Agreement[]>>;
}
