import http, { type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { text as readText } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { takeFault } from "../kit/faults";
import { answer, catchUp, faultReply } from "./api";
import { control } from "./control";
import { hostedPage } from "./page";
import { parseForm, StripeFailure, type Reply } from "./protocol";
import { findRoute } from "./routes";
import { accountOfKey, createStripeWorld, type StripeWorld } from "./state";

const REMEMBERED_REQUESTS = 20_000;
const CLOCK_CHECK_MS = 60_000;

function send(response: ServerResponse, { status, body }: Reply): void {
  response
    .writeHead(status, { "Content-Type": "application/json" })
    .end(typeof body === "string" ? body : JSON.stringify(body));
}

async function serveApi(
  world: StripeWorld,
  request: IncomingMessage,
  response: ServerResponse,
  path: string,
  form: string,
): Promise<void> {
  const { authorization = "", ...headers } = request.headers;
  const account = accountOfKey(world, authorization.replace(/^Bearer /, ""));
  const route = findRoute(request.method ?? "", path);
  if (!account)
    return send(
      response,
      new StripeFailure(401, `Invalid API Key provided: ***${authorization.slice(-4)}`).reply,
    );
  if (!route) return send(response, new StripeFailure(404, "Unrecognized request URL.").reply);

  const params = parseForm(form);
  const fault = takeFault(world, account.id, route.name);
  const idempotencyKey = request.method === "POST" ? headers["idempotency-key"]?.toString() : undefined;
  const answered = answer(
    account,
    { route, params, idempotencyKey, origin: `http://${headers.host}` },
    fault,
  );
  const reply = fault ? faultReply(fault) : answered;
  if (world.received.length >= 2 * REMEMBERED_REQUESTS) world.received.splice(0, REMEMBERED_REQUESTS);
  world.received.push({
    account: account.id,
    call: route.name,
    headers,
    params,
    status: fault && fault.action !== "reply" ? fault.action : reply.status,
  });

  if (account.settings.latencyMs) await sleep(account.settings.latencyMs);
  if (fault?.action === "drop") request.socket.destroy();
  else if (fault?.action !== "hang") send(response, reply);
}

async function serve(world: StripeWorld, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { method = "GET", url = "/" } = request;
  const [[path = "", search = ""], body] = [url.split("?"), await readText(request)];
  if (path.startsWith("/control/")) {
    const fields = { ...Object.fromEntries(new URLSearchParams(search)), ...JSON.parse(body || "{}") };
    return send(response, await control(world, method, path.slice("/control/".length), fields));
  }
  if (!path.startsWith("/pay/"))
    return serveApi(world, request, response, path, method === "GET" ? search : body);
  const shown = hostedPage(
    world,
    path.slice("/pay/".length),
    method === "POST" ? new URLSearchParams(body) : undefined,
  );
  if ("location" in shown) response.writeHead(303, { Location: shown.location }).end();
  else
    response
      .writeHead(shown.status ?? 200, {
        "Content-Type": "text/html; charset=utf-8",
        "X-Frame-Options": "DENY",
      })
      .end(shown.html);
}

/** A stand-in for Stripe. Its API is under /v1, its hosted pages under /pay, and the controls under /control. */
export function createStripeSimulator(world: StripeWorld = createStripeWorld(), watchesClock = true): Server {
  const server = http.createServer({ keepAliveTimeout: 65_000 }, (request, response) => {
    serve(world, request, response).catch((error: Error) =>
      send(response, new StripeFailure(500, error.message, { type: "api_error" }).reply),
    );
  });
  if (!watchesClock) return server;
  const timer = setInterval(() => Object.values(world.accounts).forEach(catchUp), CLOCK_CHECK_MS).unref();
  return server.on("close", () => clearInterval(timer));
}
