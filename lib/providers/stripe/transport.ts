// The official SDK, over our own HTTP: the address guard and the timeout hold, and nothing is sent again unasked.
import "server-only";
import type Stripe from "stripe";
import { callTimeoutMs, gatewayOrigins } from "@/lib/platform/env";
import { sendHttp, type HttpRequest, type HttpResult } from "@/lib/platform/http";
import { shared } from "@/lib/platform/shared";
import { notSent, unknown, type NotSent, type Unknown } from "@/lib/ports/outcomes";
import { API_URL, baseUrlProblem, ownAddress, type StripeConfig } from "./config";

const MOST_CLIENTS = 500;

/** It has no `code`, since the SDK sends a request again after an error that has certain ones. */
class NoReply extends Error {
  constructor(readonly failure: NotSent | Unknown) {
    super(failure.message);
  }
}

function failureOf(result: Exclude<HttpResult, { kind: "reply" }>): NotSent | Unknown {
  if (result.kind === "unsent")
    return notSent(result.reason === "address" ? "address_refused" : "unreachable", result.detail);
  return unknown(result.reason === "too_large" ? "unreadable" : result.reason);
}

/** The SDK takes any JSON without an `error` for a success, whatever its status. */
function bodyOf(status: number, text: string): unknown {
  let body: unknown;
  try {
    body = JSON.parse(text);
  } catch {
    body = undefined;
  }
  const isObject = typeof body === "object" && body !== null;
  const error: unknown = isObject && Reflect.get(body as object, "error");
  if (error && typeof error === "object") return body;
  return status < 300 && isObject && !error ? body : { error: {} };
}

function httpClient(
  address: string,
  dispatcher: HttpRequest["dispatcher"],
): Stripe.StripeConfig["httpClient"] {
  return {
    getClientName: () => "almoner",
    async makeRequest(_host, _port, path, method, headers, body) {
      const problem = baseUrlProblem(address);
      if (problem) throw new NoReply(notSent("address_refused", problem));
      const result = await sendHttp({
        url: address + path,
        method: method as HttpRequest["method"],
        headers: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, String(value)])),
        body: body || undefined,
        timeoutMs: callTimeoutMs(),
        trustedOrigins: gatewayOrigins(),
        dispatcher,
      });
      if (result.kind !== "reply") throw new NoReply(failureOf(result));
      return {
        getStatusCode: () => result.status,
        getHeaders: () => ({}),
        getRawResponse: () => result,
        toStream: () => undefined,
        toJSON: async () => bodyOf(result.status, result.text),
      };
    },
  };
}

/** A config, and for tests of the default address, where its requests really go. */
export interface Client extends Pick<HttpRequest, "dispatcher"> {
  config: StripeConfig;
}

/** The SDK is large, so only an installation that uses Stripe loads it. */
export async function sdkFor(client: Client): Promise<Stripe> {
  const { default: Sdk } = await import("stripe");
  const { config, dispatcher } = client;
  const address = ownAddress(config) || API_URL;
  const create = (): Stripe =>
    new Sdk(config.secretKey || "missing", {
      telemetry: false,
      maxNetworkRetries: 0,
      httpClient: httpClient(address, dispatcher),
    });
  if (dispatcher) return create();
  const clients = shared("stripe.clients", () => new Map<string, Stripe>());
  const key = `${address} ${config.secretKey}`;
  if (clients.size > MOST_CLIENTS) clients.clear();
  const sdk = clients.get(key) ?? create();
  clients.set(key, sdk);
  return sdk;
}
