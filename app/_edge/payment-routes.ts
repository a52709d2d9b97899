// The public payment routes, apart from how a request reaches them: through Next, or server/direct-routes.ts.
import { give } from "@/lib/giving/checkout/give";
import { tokenizeAccount } from "@/lib/giving/instruments/tokenize-account";
import { tokenizeCard } from "@/lib/giving/instruments/tokenize-card";
import type { TokenizedCard } from "@/lib/ports/gateway";
import { declinedSentence, notCharged, type GiftAnswer } from "@/lib/ports/gift-answer";
import type { Outcome } from "@/lib/ports/outcomes";
import { addressOf, jsonResponse, readJson, refusalReply, type JsonReply } from "./http";

const HTTP_STATUS: Record<GiftAnswer["status"], number> = {
  succeeded: 200,
  scheduled: 200,
  redirect: 200,
  abandoned: 200,
  processing: 200,
  returned: 200,
  held: 200,
  released: 200,
  confirming: 202,
  declined: 402,
  failed: 503,
};

function tokenReply(outcome: Outcome<TokenizedCard>, method: "card" | "bank"): JsonReply {
  if (outcome.kind === "ok") return { status: 200, body: { success: true, ...outcome.value } };
  return outcome.kind === "declined"
    ? { status: 402, body: { success: false, error: declinedSentence(outcome.message, method) } }
    : { status: 503, body: { success: false, error: notCharged(method) } };
}

const ROUTES = {
  "syntch-tokenize": async (body, address) => tokenReply(await tokenizeCard(body, address), "card"),
  "syntch-tokenize-bank": async (body, address) => tokenReply(await tokenizeAccount(body, address), "bank"),
  async donate(body, address) {
    const answer = await give(body, address);
    return { status: HTTP_STATUS[answer.status], body: answer };
  },
} satisfies Record<string, (body: unknown, address: string) => Promise<JsonReply>>;

export type PaymentRoute = keyof typeof ROUTES;

export function isPaymentRoute(name: string): name is PaymentRoute {
  return Object.hasOwn(ROUTES, name);
}

export function answerPayment(
  name: PaymentRoute,
  request: Pick<Request, "text">,
  address: string,
): Promise<JsonReply> {
  return readJson(request)
    .then((body) => ROUTES[name](body, address))
    .catch(refusalReply);
}

export function paymentRoute(name: PaymentRoute): (request: Request) => Promise<Response> {
  return (request) => answerPayment(name, request, addressOf(request.headers)).then(jsonResponse);
}
