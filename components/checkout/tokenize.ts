import { parseExpiry } from "@/lib/input/card";
import type { RefusedAnswer } from "@/lib/ports/gift-answer";
import type { AccountValues, CardValues } from "./form-schema";
import { withProof } from "./with-proof";

export function postJson<T>(path: string, body: object): Promise<T> {
  return fetch(path, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  }).then((response) => response.json() as Promise<T>);
}

/** What the card is for, which decides the connection that tokenizes it. */
type Purpose =
  | { amount: string; fundId?: string; isRecurring: boolean; fallbackFor?: string }
  | { recurringGiftId?: string };

type Tokenized = Promise<{ success: true; token: string; last4: string; cardType: string } | RefusedAnswer>;

/** It goes to our own server, which tokenizes it. No script of the gateway's runs in the browser. */
function send(route: string, body: { orgId: string }): Tokenized {
  return withProof(body.orgId, (altcha) =>
    postJson<Awaited<Tokenized>>(`/api/payment/${route}`, { ...body, altcha }),
  ).catch(() => ({
    success: false,
    error: "We couldn’t connect, and nothing was charged. Please check your connection and try again.",
  }));
}

export function tokenizeAccount(
  org: { id: string; gateway: string },
  { routingNumber, accountNumber, accountType }: AccountValues,
  nameOnAccount: string,
  purpose: Purpose,
): Tokenized {
  const body = { ...purpose, orgId: org.id, routingNumber, accountNumber, accountType, nameOnAccount };
  return send(`${org.gateway}-tokenize-bank`, body);
}

export function tokenize(
  org: { id: string; gateway: string },
  card: CardValues & { address1?: string },
  nameOnCard: string,
  purpose: Purpose,
): Tokenized {
  const expiry = parseExpiry(card.expiry);
  const body = {
    ...purpose,
    orgId: org.id,
    cardNumber: card.cardNumber,
    expiryMonth: expiry.ok ? String(expiry.value.month).padStart(2, "0") : "",
    expiryYear: expiry.ok ? String(expiry.value.year).slice(2) : "",
    cvv: card.cvv,
    nameOnCard,
    billingStreet: card.address1 || undefined,
    billingZip: card.postalCode,
    billingCountry: card.countryCode || "US",
  };
  return send(`${org.gateway}-tokenize`, body);
}
