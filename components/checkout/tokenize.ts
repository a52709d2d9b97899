import { parseExpiry } from "@/lib/input/card";
import type { RefusedAnswer } from "@/lib/ports/gift-answer";
import type { AccountValues, CardValues } from "./form-values";
import { withProof } from "./with-proof";

/** A reverse proxy answered in the server's place, so the donor's own connection is not at fault. */
class ErrorPage extends Error {
  constructor(readonly status: number) {
    super();
  }
}

export async function postJson<T>(path: string, body: object): Promise<T> {
  const response = await fetch(path, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });
  return (response.json() as Promise<T>).catch((error: unknown) => {
    throw response.ok ? error : new ErrorPage(response.status);
  });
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
  ).catch((error: unknown) => ({
    success: false,
    error:
      error instanceof ErrorPage
        ? `This site isn’t answering (error ${error.status}), and nothing was charged. Please try again in a minute.`
        : "We couldn’t connect, and nothing was charged. Please check your connection and try again.",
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
