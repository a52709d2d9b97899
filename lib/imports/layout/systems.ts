// What is known of each system, beyond the headings and words that any might use. docs/importing.md lists them.
import type { ColumnName } from "./fields";
import type { Meaning } from "./words";

export interface System {
  name: string;
  /** It is this system's file if it has all of these headings. */
  signature: string;
  /** Headings that mean something of their own here. Blank is a field that it doesn't have. */
  columns?: Partial<Record<ColumnName, string>>;
  /** Statuses and types that do, as `plainWords`. */
  words?: Record<string, Meaning>;
  /** Words whose usual meaning can't be trusted here. */
  asksAbout?: string[];
  /** Of times that name none. */
  zone?: string;
  /** An account's statement, in which money also goes out. */
  paysOut?: boolean;
  /** Two equal rows with one id are two lines of one receipt. */
  linesShareId?: boolean;
  /** A split's later rows leave out the date and the donor. */
  omitsRepeats?: boolean;
  /** What a heading above some rows names, if not their donor. */
  groupsByFund?: boolean;
  /** Our own export, whose refunded gifts and estimates for goods are kept as they were. */
  isOwn?: boolean;
}

const QUICKBOOKS = {
  name: "QuickBooks Online",
  columns: {
    sourceId: "num",
    fund: "product service|product service full name",
    name: "customer|customer full name|donor|name",
    note: "memo description|line description|description",
  },
  words: { invoice: "pledge", estimate: "pledge", deposit: "gift" },
  linesShareId: true,
} satisfies Partial<System>;

export const SYSTEMS: System[] = [
  {
    name: "Almoner",
    signature: "fee covered|recurring gift id|gift id|invoice number",
    columns: { fund: "fund" },
    words: { disputed: "gift" },
    isOwn: true,
  },
  { name: "ACS", signature: "indv id|post date", columns: { fund: "description", method: "full type" } },
  {
    name: "Bloomerang",
    signature: "account number|type|fund|appeal",
    columns: { donorId: "account number" },
    words: { "recurring donation": "pledge" },
  },
  { name: "Breeze", signature: "person id|fund(s)", columns: { method: "method|method id" } },
  { name: "Church Community Builder", signature: "ind id|coa category" },
  {
    name: "Church Windows",
    signature: "trans #|giver name",
    columns: { fund: "account name|account", donorId: "giver #" },
    linesShareId: true,
    omitsRepeats: true,
  },
  { name: "Churchteams", signature: "member id|check/reference number" },
  { name: "CiviCRM", signature: "financial type|contribution status", columns: { fund: "financial type" } },
  {
    name: "Donorbox",
    signature: "donated at|receipt id",
    columns: { sourceId: "receipt id", method: "donation type", type: "" },
  },
  {
    name: "DonorPerfect",
    signature: "donor id|record type|gl code",
    columns: { fund: "gl code", method: "gift type", note: "gift narrative" },
    words: { g: "gift", p: "pledge", s: "softCredit", m: "total" },
  },
  { name: "Elvanto", signature: "tax ded|account / sub account" },
  {
    name: "FellowshipOne",
    signature: "contributor id|fund type",
    columns: { deductible: "fund type" },
  },
  {
    name: "Givebutter",
    signature: "campaign title|fee covered|donated|payout",
    columns: { sourceId: "reference number|reference #|id", note: "public message|internal note" },
  },
  { name: "GiveWP", signature: "donation form|donation status" },
  { name: "GiveWP", signature: "form title|donation total", columns: { method: "payment gateway" } },
  {
    name: "Little Green Light",
    signature: "lgl gift id",
    columns: { sourceId: "lgl gift id", donorId: "lgl constituent id", refersTo: "lgl parent gift id" },
    words: {
      "in honor of": "softCredit",
      "in memory of": "softCredit",
      "peer credit": "softCredit",
      installment: "pledge",
      goal: "pledge",
    },
  },
  {
    name: "PayPal",
    signature: "from email address|gross",
    columns: {
      email: "from email address",
      fund: "item title",
      address2: "address line 2/district/neighborhood",
      state: "state/province/region/county/territory/prefecture/republic|state/province",
      type: "type|description",
    },
    words: {
      "shopping cart item": "total",
      "invoice item": "total",
      "invoice sent": "pending",
      "request sent": "pending",
      "request received": "pending",
    },
    paysOut: true,
  },
  {
    name: "Planning Center Giving",
    signature: "received date|payment source|donor first name",
    columns: {
      amount: "amount|donation amount",
      reference: "payment check number|check number",
      envelope: "donor number",
      donorId: "donor id|person id",
    },
  },
  { name: "Pushpay", signature: "payer id|received on" },
  { ...QUICKBOOKS, signature: "transaction type|num|product/service" },
  { ...QUICKBOOKS, signature: "transaction type|num|product/service full name" },
  { ...QUICKBOOKS, signature: "transaction type|num|sales price", groupsByFund: true },
  {
    name: "Raiser’s Edge",
    signature: "gf date|gf amount",
    columns: {
      date: "gf date",
      amount: "gf amount",
      type: "gf type",
      fund: "gf fund",
      method: "gf pay method",
      name: "gf cnbio name",
      donorId: "gf cnbio id",
    },
    words: { "recurring gift": "pledge" },
  },
  {
    name: "Raiser’s Edge",
    signature: "constituent id|gift type|fund description",
    words: { "recurring gift": "pledge" },
  },
  { name: "Rock RMS", signature: "transaction type|currency type" },
  {
    name: "Salesforce",
    signature: "stage|close date",
    columns: {
      name: "primary contact|account name",
      company: "account name",
      fund: "general accounting unit|primary campaign source|campaign",
      type: "opportunity record type|record type",
    },
  },
  {
    name: "Stripe",
    signature: "amount refunded|statement descriptor",
    columns: {
      name: "card name|customer name|shipping name|customer description",
      fund: "fund (metadata)|campaign (metadata)|designation (metadata)",
    },
    zone: "UTC",
  },
  {
    name: "Stripe",
    signature: "source|available on (utc)",
    columns: { refersTo: "source", sourceId: "source" },
    zone: "UTC",
    paysOut: true,
  },
  { name: "Subsplash", signature: "donor id|gross amount|transaction date" },
  { name: "Tithe.ly", signature: "giving type|net amount" },
  {
    name: "TouchPoint",
    signature: "people id|contribution amount",
    words: {
      "non tax deductible": "payment",
      "returned check": "undone",
      reversed: "undone",
      recorded: "gift",
    },
  },
  {
    name: "Venmo",
    signature: "datetime|amount (total)|from",
    columns: { name: "from" },
    // A charge is a request, and its From is whoever asked for the money.
    words: { issued: "payout" },
    asksAbout: ["charge"],
    zone: "UTC",
    paysOut: true,
  },
];
