// What the words in a status or type column say about a row. A word that is not here is a question.
import type { Treatment } from "../questions";

export const SKIPS = {
  failed: "Failed or declined",
  pending: "Pending, or never paid",
  abandoned: "Abandoned",
  cancelled: "Cancelled or voided",
  undone: "Refunded or returned in full",
  test: "A test payment",
  pledge: "A pledge or schedule, not a payment",
  softCredit: "A soft credit",
  payout: "A payout, transfer or withdrawal",
  fee: "A fee",
  total: "A total or subtotal",
  remark: "A heading or remark, with no gift",
  zero: "An amount of zero",
  currency: "Not in US dollars",
  skip: "Skipped, as you chose",
  known: "Already in the books",
  takenHere: "Given through Almoner, so already in the books",
  likelyTakenHere: "Given through Almoner, going by its amount, time and donor",
  repeat: "Repeats an earlier row, id and all",
  orphan: "A refund of a gift that is not in the books",
};
export type Skip = keyof typeof SKIPS;

/** `partly` is a gift of which some was refunded. */
export type Meaning = Skip | Treatment | "partly";

export const plainWords = (text: string): string =>
  text
    .normalize("NFKC")
    .replace(/(?<=\p{Ll})(?=\p{Lu}\p{Ll})/gu, " ")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();

type Rules = [Meaning, RegExp][];
const whole = (words: string): RegExp => new RegExp(`^(?:${words})$`);
const status = (words: string): RegExp =>
  whole(`(?:(?:payment|transaction|donation|gift|charge|ach|check|card|wc) )?(?:${words})`);

const STATUSES: Rules = [
  [
    "gift",
    status(
      "succeeded|success(ful)?|paid( out| in full)?|completed?|settled|cleared|approved|received|posted|deposited|publish(ed)?|captured|processed|confirmed|accepted|(closed )?won|collected|reconciled|disbursed|transferred|funded|available|(give )?(subscription|renewal)|ok",
    ),
  ],
  ["partly", status("partial(ly)? refund(ed)?|partly refunded")],
  [
    "undone",
    status(
      "(fully )?refund(ed)?|returned( nsf)?|bounced|nsf|reversed|charge ?back|charged back|dispute lost",
    ),
  ],
  [
    "failed",
    status(
      "fail(ed|ure)?|declined?|denied|rejected|error|blocked|unsuccessful|insufficient funds|closed lost|lost|fraud(ulent)?",
    ),
  ],
  [
    "pending",
    status(
      "pending( .*)?|processing|confirming|in progress|initiated|scheduled|queued|unpaid|not paid|uncleared|unclaimed|uncaptured|held|authori[sz]ed|pre ?approval|awaiting .*|requires .*|overdue|draft|prospecting",
    ),
  ],
  ["abandoned", status("abandoned|incomplete|expired|timed out")],
  ["cancelled", status("cancell?ed|void(ed)?|deleted|removed|revoked|released|trash|withdrawn|written off")],
  ["pledge", status("pledged?|promised")],
  ["test", status("test(ing)?( mode)?")],
];

/** These settle it in any column that says what a row is, the method's included. */
const NOT_MONEY: Rules = [
  ["softCredit", /\bsoft ?credit/],
  [
    "pledge",
    whole(
      "((standard|new|open|mg|matching( gift)?|multi year) )?pledge[ds]?( commitment| balance)?|commitment|planned gift|(pledge |mg )?write ?off|recurring (schedule|plan|profile)|pay later",
    ),
  ],
  ["test", whole("test( donation| payment| gift| transaction| mode)?")],
];

const GIFT_WORDS =
  "donations?|gifts?|giving|contributions?|payments?|pay|charge|sales?|receipt|received|income|credit|tithes?|offerings?|grant|bequest|matching|matched|match|mg|daf|donor|advised|fund|memorial|tribute|pledge|pledgepayment|transaction|installment|general|standard|regular|major|individual|corporate|one|time|onetime|once|single|off|recurring|subscription|renewal|initial|first|weekly|biweekly|monthly|quarterly|annual|yearly|online|offline|manual|web|website|mobile|text|kiosk|express|checkout|direct|virtual|terminal|preapproved|pre|approved|bill|user|mass|cash|check|cheque|personal|business|money|order|card|debit|visa|master|mastercard|amex|american|discover|ach|eft|echeck|e|bank|account|wire|paypal|venmo|zelle|stripe|apple|google|other|non|noncash|in|kind|inkind|goods|stocks?|securities|property|sold";

const TYPES: Rules = [
  ...NOT_MONEY,
  [
    "fee",
    whole(
      "((stripe|partner|bank|processing|service|monthly|application|platform|chargeback|dispute|payment|transaction) )?fees?( refund| reversal)?",
    ),
  ],
  ["gift", whole("(bank|wire|stock|electronic( funds)?|ach|e) transfer")],
  [
    "payout",
    /\b(payout|withdrawal|transfer|expense|currency conversion|reserve|hold|authorization|deposit to pp account|card deposit)\b/,
  ],
  [
    "refund",
    whole(
      "((payment|donation|gift|partial|full|ach|card) )?(refund(ed)?|reversal|return|charge ?back)( receipt)?|returned (check|payment)|credit memo",
    ),
  ],
  ["cancelled", whole("void(ed)?")],
  [
    "payment",
    whole(
      "(event )?(tickets?|registration)( purchase| fee| payment)?|(store )?purchase|merchandise|tuition|event fee|other income|non contribution",
    ),
  ],
  ["gift", whole(`(?:(?:${GIFT_WORDS})(?: |$))+`)],
];

const by =
  (rules: Rules) =>
  (words: string): Meaning | undefined =>
    rules.find(([, pattern]) => pattern.test(words))?.[0];

/** Each takes `plainWords`. A `hint` is another column that may give a row away. */
export const MEANINGS = {
  status: by(STATUSES),
  type: by(TYPES),
  hint: by([...NOT_MONEY, ...STATUSES.filter(([meaning]) => meaning !== "gift")]),
};

export const YES = /^(true|yes|y|t|1|x)$/i;
export const NO = /^(false|no|n|f|0)$/i;

/** Columns that say one thing about a row. */
export const FLAGS: [headings: string, when: RegExp, meaning: Meaning][] = [
  ["test mode|test|is test|test transaction|test payment", YES, "test"],
  ["live mode|live|is live", NO, "test"],
  ["captured|paid|is paid|won|is won|successful", NO, "pending"],
  ["voided|void|is void|deleted|cancelled|canceled", YES, "cancelled"],
  ["soft credit|is soft credit", YES, "softCredit"],
  ["is pledge", YES, "pledge"],
  ["is refunded|returned|bounced|nsf", YES, "undone"],
  // A 1 here is a dollar.
  ["refunded|refund|refund/remove", /^(true|yes|y|refund(ed)?)$/i, "undone"],
  ["refund date|refunded date|date refunded|refunded at|refunded on", /[1-9]/, "undone"],
  ["refund status", /^((fully )?refunded|full|succeeded|completed?)$/i, "undone"],
  ["refund status", /^partial/i, "partly"],
  ["dispute status", /^lost$/i, "undone"],
  ["balance impact", /^memo$/i, "pending"],
];

/** A heading, as `plainWords`, for the status of something other than the payment. */
export const OTHER_STATUS =
  /\b(address|marital|member(ship)?|receipt|acknowledg\w*|thank\w*|subscription|recurr\w+|plan|schedule|payout|deposit|batch|transfer|sync|export|post(ing)?|pledge|dispute|donor|constituent|contact|person|account|e?mail|cvc|cvv|avs|tax|campaign|fund|form|match(ing)?|gift aid|employ\w+|verification|notes?|memo|comments?|message|description)\b/;
