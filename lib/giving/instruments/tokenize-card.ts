import * as z from "zod/mini";
import { cardHash } from "@/lib/giving/risk/limits";
import { parseCardNumber, parseCvv, parseExpiryParts } from "@/lib/input/card";
import { field, optionalField } from "@/lib/input/field";
import { accept, type Parsed } from "@/lib/input/parsed";
import { textField } from "@/lib/input/people";
import { parseCountry, parsePostalCode } from "@/lib/input/text";
import { invalidField, parseOrRefuse } from "@/lib/platform/refusal";
import type { TokenizedCard } from "@/lib/ports/charges";
import type { Card } from "@/lib/ports/gateway";
import type { Outcome } from "@/lib/ports/outcomes";
import type { Instrument } from "./issue-token";
import { purposeSchema, tokenize } from "./tokenize";

const raw = field(accept);

const schema = z.extend(purposeSchema, {
  cardNumber: field(parseCardNumber),
  expiryMonth: raw,
  expiryYear: raw,
  cvv: raw,
  nameOnCard: textField("the name on the card", { max: 401 }),
  billingStreet: textField("the street address"),
  billingZip: raw,
  billingCountry: optionalField(parseCountry),
});

type Input = z.output<typeof schema>;

function valid<T>(name: string, parsed: Parsed<T>): T {
  if (!parsed.ok) throw invalidField(name, parsed.error);
  return parsed.value;
}

function readCard(input: Input): Card {
  const expiry = valid("expiryMonth", parseExpiryParts(input.expiryMonth, input.expiryYear));
  // Checked, and then dropped: no gateway is sent it.
  valid("cvv", parseCvv(input.cvv, input.cardNumber));
  const zip = input.billingZip.trim();
  // With no country given, a code with letters is plainly not a ZIP, and one of digits is taken for one.
  const country = input.billingCountry ?? (/[a-z].*\d|\d.*[a-z]/i.test(zip) ? "" : "US");
  const postalCode = zip && valid("billingZip", parsePostalCode(zip, country));
  return {
    number: input.cardNumber,
    expiry,
    nameOnCard: input.nameOnCard,
    postalCode,
    street: input.billingStreet,
  };
}

export async function tokenizeCard(
  body: unknown,
  address: string,
  pinned?: string,
): Promise<Outcome<TokenizedCard>> {
  const input = parseOrRefuse(schema, body);
  const read = (): Instrument => {
    const card = readCard(input);
    return {
      cardHash: cardHash(card.number),
      cardExpiry: `${card.expiry.year}-${String(card.expiry.month).padStart(2, "0")}`,
      send: ({ cards }) => cards?.tokenizeCardServerSide(card),
    };
  };
  return tokenize({ input, method: "card", address, pinned, read });
}
