import http, { type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { closePastDays } from "./billing";
import { control } from "./control";
import { takeFault } from "../kit/faults";
import { ApiError, checkMerchant, get, type Answer } from "./protocol";
import { findRoute, HANDLERS, type Route } from "./routes";
import { nowOf, type Merchant } from "./state";
import { createWorld, merchantOfUser, signIn, type World } from "./world";

const REMEMBERED_REQUESTS = 50_000;
const BILLING_CHECK_MS = 60_000;

function reply(response: ServerResponse, { status, body }: Answer, merchant?: Merchant): void {
  const clock = new Date(merchant ? nowOf(merchant) : Date.now());
  response.writeHead(status, {
    "Content-Type": "application/json; charset=utf-8",
    Date: clock.toUTCString(),
  });
  response.end(typeof body === "string" ? body : JSON.stringify(body));
}

/** Keeps the shape of what was sent, without the secrets. */
function masked(body: object): object {
  const mask = (name: string, value: unknown): unknown => {
    if (/^(password|cvv)$/i.test(name)) return "***";
    return /^(card|account)number$/i.test(name) ? String(value).replace(/\d(?=(\D*\d){4})/g, "*") : value;
  };
  return Object.fromEntries(Object.entries(body).map(([name, value]) => [name, mask(name, value)]));
}

function perform(
  world: World,
  route: Route | undefined,
  merchant: Merchant | undefined,
  fields: unknown,
): Answer {
  try {
    if (!route) throw new ApiError(404, "NotFound", "There is no such route.");
    if (route.name === "authenticate") return signIn(world, merchant, fields);
    if (!merchant) throw new ApiError(401, "Unauthorized", "The token is missing or has expired.");
    checkMerchant({ merchant }, route.merchantKey ?? get(fields, "MerchantKey"));
    return HANDLERS[route.name]({ merchant, fields, keys: route.keys });
  } catch (error) {
    if (error instanceof ApiError) return error.answer;
    throw error;
  }
}

async function serve(
  world: World,
  request: IncomingMessage,
  response: ServerResponse,
  text: string,
): Promise<void> {
  const { method = "GET", url = "/", headers } = request;
  const [path = "", search] = url.split("?");
  let body: object;
  try {
    body = { ...JSON.parse(text || "{}") };
  } catch {
    return reply(response, new ApiError(400, "SerializationException", "The body is not JSON.").answer);
  }
  const fields = search ? { ...Object.fromEntries(new URLSearchParams(search)), ...body } : body;
  if (path.startsWith("/control/"))
    return reply(response, control(world, method, path.slice("/control/".length), fields));
  if (!headers.accept?.includes("application/json")) {
    return void response
      .writeHead(200, { "Content-Type": "text/html" })
      .end("<!doctype html><title>Syntch simulator</title>Send Accept: application/json.");
  }

  const route = findRoute(method, path.replace(/^\/api(?=\/)/, ""), fields);
  const merchant =
    route?.name === "authenticate"
      ? merchantOfUser(world, get(fields, "UserName"))
      : world.merchants[world.sessions.get(headers.authorization?.replace(/^Bearer /, "") ?? "") ?? ""];
  const fault = takeFault(world, merchant?.merchantKey, route?.name);
  const performed = fault?.when === "before" ? undefined : perform(world, route, merchant, fields);
  const answer =
    performed && !fault
      ? performed
      : { status: fault?.status ?? 500, body: fault?.body ?? { error: "Simulated failure" } };

  if (world.received.length >= 2 * REMEMBERED_REQUESTS) world.received.splice(0, REMEMBERED_REQUESTS);
  world.received.push({
    merchantKey: merchant?.merchantKey,
    call: route?.name,
    method,
    path: url,
    status: fault && fault.action !== "reply" ? fault.action : answer.status,
    hasProxySecret: "x-proxy-secret" in headers,
    correlationId: headers["x-correlation-id"]?.toString(),
    body: masked(body),
  });

  if (merchant?.settings.latencyMs) await sleep(merchant.settings.latencyMs);
  if (fault?.action === "drop") request.socket.destroy();
  else if (fault?.action !== "hang") reply(response, answer, merchant);
}

/**
 * A stand-in for Syntch. Its API is under /api, and the controls under /control. Without `billsItself`, contracts
 * are billed only when the clock is moved.
 */
export function createSimulator(world: World = createWorld(), billsItself = true): Server {
  const server = http.createServer({ keepAliveTimeout: 65_000 }, (request, response) => {
    let text = "";
    request.setEncoding("utf8").on("data", (chunk: string) => (text += chunk));
    request.on("end", () => {
      serve(world, request, response, text).catch((error: Error) =>
        reply(response, new ApiError(500, error.name, error.message).answer),
      );
    });
  });
  if (!billsItself) return server;
  const billing = setInterval(
    () => Object.values(world.merchants).forEach(closePastDays),
    BILLING_CHECK_MS,
  ).unref();
  return server.on("close", () => clearInterval(billing));
}
