import * as z from "zod/mini";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { parseCardNumber, parseCvv, parseExpiryParts } from "@/lib/input/card";
import { field, optionalField } from "@/lib/input/field";
import { accept, reject, type Parsed } from "@/lib/input/parsed";
import { textField } from "@/lib/input/people";
import { parseCountry, parsePostalCode } from "@/lib/input/text";
import { paymentOrg } from "@/lib/records/orgs/find-org";
import type { Card, TokenizedCard } from "@/lib/ports/gateway";
import type { Outcome } from "@/lib/ports/outcomes";
import { preparedQuery, sql } from "@/lib/platform/db";
import { invalidField, parseOrRefuse } from "@/lib/platform/refusal";
import { admitCard } from "@/lib/giving/risk/admit";
import { challengeRefusal, isChallenged, spendProof } from "@/lib/giving/risk/challenge";
import { cardHash } from "@/lib/giving/risk/limits";
import { assertTakingGifts } from "./issued-card";

const raw = field(accept);

const schema = z.object(
  {
    orgId: field((typed) => (typed.trim() ? accept(typed) : reject("Give the organization’s id as orgId."))),
    cardNumber: field(parseCardNumber),
    expiryMonth: raw,
    expiryYear: raw,
    cvv: raw,
    nameOnCard: textField("the name on the card", { max: 401 }),
    billingStreet: textField("the street address"),
    billingZip: raw,
    billingCountry: optionalField(parseCountry),
    altcha: raw,
  },
  "The body must be a JSON object.",
);

function valid<T>(name: string, parsed: Parsed<T>): T {
  if (!parsed.ok) throw invalidField(name, parsed.error);
  return parsed.value;
}

function readCard(input: z.output<typeof schema>): Card {
  const expiry = valid("expiryMonth", parseExpiryParts(input.expiryMonth, input.expiryYear));
  // Checked, and then dropped: Syntch's tokenize call takes no CVV.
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

/** The only place that ever holds a card number, and only until it returns. */
export async function tokenizeCard(body: unknown, address: string): Promise<Outcome<TokenizedCard>> {
  const input = parseOrRefuse(schema, body);
  const org = await paymentOrg(input.orgId);
  const gateway = gatewayFor(org);
  assertTakingGifts(org);
  const card = readCard(input);

  const proved = await spendProof(org.id, input.altcha);
  if (isChallenged(org) && !proved) throw challengeRefusal();
  const hash = cardHash(card.number);
  await admitCard({ orgId: org.id, address, cardHash: hash, proved });

  const outcome = await gateway.tokenizeCardServerSide(card);
  if (outcome.kind !== "ok") return outcome;
  const { token, last4, cardType } = outcome.value;
  const expiry = `${card.expiry.year}-${String(card.expiry.month).padStart(2, "0")}`;
  await preparedQuery(sql`
    INSERT INTO card_tokens (org_id, token, mode, merchant_key, last4, card_type, card_expiry, card_hash, proved)
    VALUES (${org.id}, ${token}, ${gateway.account.mode}, ${gateway.account.merchantKey}, ${last4}, ${cardType}, ${expiry}, ${hash}, ${proved})
    ON CONFLICT (org_id, token) DO UPDATE SET mode = excluded.mode, merchant_key = excluded.merchant_key, last4 = excluded.last4,
      card_type = excluded.card_type, card_expiry = excluded.card_expiry, card_hash = excluded.card_hash,
      proved = excluded.proved, created_at = now()`);
  return outcome;
}
