// An appeal is a crowd of gifts, texts and events. Next's routing adds much to each, so those POSTs are answered here.
import type { IncomingMessage, ServerResponse } from "node:http";
import { arrayBuffer, text } from "node:stream/consumers";
import { answerHook } from "@/app/_edge/hook-route";
import { answerPayment, isPaymentRoute, type PaymentRoute } from "@/app/_edge/payment-routes";
import { isUuid } from "@/lib/input/text";
import { env } from "@/lib/platform/env";

async function payment(
  name: PaymentRoute,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const address = String(request.headers["x-forwarded-for"]);
  const { status, body, headers } = await answerPayment(name, { text: () => text(request) }, address);
  response.statusCode = status;
  response.setHeaders(new Map(Object.entries({ "Content-Type": "application/json", ...headers })));
  response.end(JSON.stringify(body));
}

async function hook(connectionId: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const headers = new Headers();
  for (const [name, value] of Object.entries(request.headers)) headers.set(name, String(value));
  const answer = await answerHook(connectionId, {
    url: env().APP_URL + request.url,
    headers,
    arrayBuffer: () => arrayBuffer(request),
  });
  const body = await answer.text();
  response.statusCode = answer.status;
  response.setHeaders(answer.headers).end(body);
}

/** True when it has answered. The request's address header must already be the one that we believe. */
export async function answerDirectly(
  request: IncomingMessage,
  response: ServerResponse,
  path: string,
): Promise<boolean> {
  if (request.method !== "POST") return false;
  const name = /^(?:\/api)?\/payment\/(.+)/.exec(path)?.[1] ?? "";
  const connectionId = /^\/api\/hooks\/(.+)/.exec(path)?.[1] ?? "";
  if (isPaymentRoute(name)) await payment(name, request, response);
  else if (isUuid(connectionId)) await hook(connectionId, request, response);
  else return false;
  return true;
}
