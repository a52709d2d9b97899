// Next's routing costs more processor time than a gift's own work, so a POST to a payment route is answered here.
import type { IncomingMessage, ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { answerPayment, isPaymentRoute } from "@/app/_edge/payment-routes";

/** True when it has answered. The request's address header must already be the one that we believe. */
export async function answerDirectly(
  request: IncomingMessage,
  response: ServerResponse,
  path: string,
): Promise<boolean> {
  const name = /^(?:\/api)?\/payment\/(.+)/.exec(path)?.[1] ?? "";
  if (request.method !== "POST" || !isPaymentRoute(name)) return false;
  const address = String(request.headers["x-forwarded-for"]);
  const { status, body, headers } = await answerPayment(name, { text: () => text(request) }, address);
  response.statusCode = status;
  response.setHeaders(new Map(Object.entries({ "Content-Type": "application/json", ...headers })));
  response.end(JSON.stringify(body));
  return true;
}
