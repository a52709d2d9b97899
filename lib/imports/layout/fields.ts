// What a column can hold, and the headings that any system might give it. Case, spaces and punctuation don't count.

const OWNERS =
  "donor||contributor|giver|supporter|constituent|payer|contact|member|person|customer|primary|preferred|pref|billing|mailing|home|card";

/** Each of `words` under each of the names that systems have for a donor. */
const theirs = (words: string): string =>
  OWNERS.split("|")
    .flatMap((owner) => words.split("|").map((word) => `${owner} ${word}`))
    .join("|");

/** Each field's label, and its headings with the most telling first. */
export const FIELDS = {
  date: [
    "Date",
    "gift date|donation date|received date|date received|contribution date|date given|date|transaction date|payment date|received on|received at|receive date|date of gift|date of donation|giving date|donated at|donated on|date donated|given on|paid on|paid at|date paid|transacted at|txn date|trans date|date time|close date|received|posted date|post date|charge date|order date|initiated date|created at|created|created date|date created|created on|timestamp|batch date",
  ],
  amount: [
    "Amount",
    "split amount|gift split amount|allocation amount|designation amount|fund amount|fund split amount|line item amount|gross amount|amount gross|gross|gross donation|gross donation amount|gross transaction amount|total charged|amount charged|charged amount|gift amount|donation amount|contribution amount|amount|amt|gift amt|transaction amount|payment amount|amount paid|amount received|received amount|amount given|amount total|total amount|donation total|total donation|total gift|total collected|total paid|total|donation|gift|contribution",
  ],
  email: [
    "Email",
    `${theirs("email|email address")}|from email address|email 1|primary email address|contact email address|buyer email`,
  ],
  firstName: ["First name", `${theirs("first name|first|given name")}|forename|fname|name first`],
  lastName: ["Last name", `${theirs("last name|last|surname")}|family name|lname|name last`],
  name: [
    "Whole name",
    `donor name|full name|name|donor|giver|contributor|${theirs("full name|name")}|display name|sort name|person|individual|constituent|customer|member|payer|supporter|contact|received from|name on card|cardholder name|household name|household|giving unit`,
  ],
  company: [
    "Business",
    "company name|organization name|business name|company|organization|organisation|business|donor company|org name",
  ],
  donorId: [
    "Donor ID",
    "donor id|person id|people id|individual id|ind id|indv id|contributor id|giver id|constituent id|contact id|member id|payer id|supporter id|profile id|donor number|donor no|giver number|giver no|contributor number|member number|member no|account id|user id|remote id|vanid|giving unit id|household id|family id",
  ],
  envelope: ["Envelope", "envelope|envelope number|envelope no|env no|env|giving number"],
  phone: [
    "Phone",
    theirs(
      "phone|phone number|mobile|mobile number|mobile phone|mobile phone number|cell phone|cell|telephone",
    ),
  ],
  address1: [
    "Street",
    theirs(
      "address line 1|address 1|addr 1|street address|street address 1|street line 1|street 1|street|address street|address|full address",
    ),
  ],
  address2: [
    "Street, second line",
    theirs("address line 2|address 2|addr 2|street address 2|street line 2|street 2|apt"),
  ],
  city: ["City", `${theirs("city|town|town city|address city")}|csz|city state zip`],
  state: ["State", theirs("state province|state|province|region|address state|st")],
  postalCode: [
    "ZIP",
    theirs(
      "postal code|zip|zip code|zip postal code|postal code zip|zip postal|postcode|postal|address zip|address postal code",
    ),
  ],
  country: ["Country", theirs("country code|country|address country")],
  fund: [
    "Fund",
    "fund|fund name|funds|fund description|fund title|gift fund|split fund|designation|designation name|designations|category|campaign|purpose|giving type|giving category|coa category|account sub account|sub fund|campaign name|campaign title|donation form|form title|form name|form|project|project name|program|program name|cause|product service|income account|financial type|restriction|appeal|fund code|gl code",
  ],
  method: [
    "Method",
    "method|payment method|payment type|tender|tender type|payment method type|method of payment|pay method|pymt method|gift payment method|gift payment type|payment instrument|currency type|paid by|payment mode|card brand|card type",
  ],
  status: [
    "Status",
    "payment status|transaction status|donation status|gift status|contribution status|charge status|status|status friendly|order status|payment state|transaction state|stage|stage name|result|outcome",
  ],
  type: [
    "Type",
    "transaction type|record type|gift type|entry type|contribution type|donation type|txn type|trans type|type|event type|pledge or payment|kind",
  ],
  currency: [
    "Currency",
    "currency|currency code|donation currency|donation currencies|gift currency|transaction currency|payment currency",
  ],
  time: ["Time", "time|gift time|donation time|transaction time|payment time|time received"],
  zone: ["Time zone", "time zone|tz|zone"],
  refunded: [
    "Refunded",
    "refunded amount|amount refunded|refund amount|total refunded|refunded|refunds|refund",
  ],
  net: ["Net", "net|net amount|amount net|net donation|net total|payout|payout amount"],
  processorFee: [
    "Fee taken",
    "fee|fees|total fees|total fee|amount fee|fee amount|processing fee|processing fees|transaction fee|processor fee",
  ],
  fee: [
    "Fee covered",
    "fee covered|fees covered|covered fee|covered fees|donor covered fee|donor covered fees|covered fee amount|fee coverage",
  ],
  deductible: [
    "Deductible",
    "deductible amount|tax deductible amount|amount deductible|receipt amount|eligible amount|tax deductible|deductible|tax ded|is tax deductible|is deductible",
  ],
  notDeductible: [
    "Not deductible",
    "not deductible|non deductible amount|non tax deductible amount|non deductible|non tax deductible|not tax deductible|non tax ded|fair market value|fmv|advantage amount|benefit value|value of benefits",
  ],
  benefit: ["Received in return", "received in return"],
  description: [
    "Stock or goods",
    "stock or goods|in kind description|gift in kind description|item description",
  ],
  note: [
    "Note",
    "note|notes|memo|comment|comments|gift note|gift notes|memo description|memo note|donor comment|donor comments|donation note|line item comments",
  ],
  reference: [
    "Check number",
    "reference|check number|cheque number|check no|check|check num|check reference number|check reference no|check ref|payment reference",
  ],
  sourceId: [
    "Gift ID",
    "gift id|donation id|transaction id|contribution id|payment id|charge id|opportunity id|txn id|transaction number|transaction no|trans no|id",
  ],
  refersTo: [
    "Refunded gift’s ID",
    "reference txn id|original transaction id|original gift id|original donation id|original payment id|original id|parent transaction id|parent gift id|parent donation id|parent id|related transaction id|related gift id|refunded transaction id|refunded gift id|refund of|refund for",
  ],
  mode: ["Mode", "mode|environment"],
} satisfies Record<string, [label: string, headings: string]>;

export type ColumnName = keyof typeof FIELDS;
/** Each field's place among the headings. */
export type Columns = Partial<Record<ColumnName, number>>;

export const COLUMN_NAMES = Object.keys(FIELDS) as ColumnName[];
export const DONOR_COLUMNS: ColumnName[] = [
  "email",
  "name",
  "firstName",
  "lastName",
  "company",
  "donorId",
  "envelope",
];
export const CONTACT_COLUMNS: ColumnName[] = [
  "phone",
  "address1",
  "address2",
  "city",
  "state",
  "postalCode",
  "country",
];
