import http, { type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { text as readText } from "node:stream/consumers";
import { takeFault } from "../kit/faults";
import { CALLS, failure, type Reply } from "./api";
import { control } from "./control";
import { phonePage } from "./phone";
import { createTwilioWorld, type TwilioWorld } from "./state";

function send(response: ServerResponse, { status, body }: Reply): void {
  response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(body));
}

function serveApi(
  world: TwilioWorld,
  request: IncomingMessage,
  response: ServerResponse,
  path: string,
  form: URLSearchParams,
): void {
  const [, sid = "", rest] = /^\/2010-04-01\/Accounts\/(AC\w+)(.*)$/.exec(path) ?? [];
  const [[name, run] = [], account] = [CALLS[`${request.method} ${rest}`], world.accounts[sid]];
  if (!run) return send(response, failure(404, 20404, "The resource was not found."));
  if (!account || request.headers.authorization !== `Basic ${btoa(`${sid}:${account.authToken}`)}`)
    return send(response, failure(401, 20003, "Authenticate"));

  const fault = takeFault(world, sid, name);
  if (!fault) return send(response, run(account, form));
  if (fault.when === "after") run(account, form);
  const { status, action, body = failure(status, 20_000 + status, "A fault of the simulator.").body } = fault;
  if (action === "drop") request.socket.destroy();
  if (action === "reply") send(response, { status, body });
}

async function serve(world: TwilioWorld, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { method = "GET", url = "/" } = request;
  const [{ pathname: path, searchParams: query }, body] = [
    new URL(url, "http://simulator"),
    await readText(request),
  ];
  if (path.startsWith("/control/")) {
    const fields = { ...Object.fromEntries(query), ...JSON.parse(body || "{}") };
    return send(response, await control(world, `${method} ${path.slice("/control/".length)}`, fields));
  }
  const form = method === "GET" ? query : new URLSearchParams(body);
  if (!path.startsWith("/phone")) return serveApi(world, request, response, path, form);
  const html = await phonePage(world, path, query, method === "POST" ? form.get("body") : null);
  if (method === "POST") response.writeHead(303, { Location: url }).end();
  else response.writeHead(200, { "Content-Type": "text/html; charset=utf-8" }).end(html);
}

/** A stand-in for Twilio. Its API is under /2010-04-01, a phone is at /phone, and the controls are under /control. */
export function createTwilioSimulator(world: TwilioWorld = createTwilioWorld()): Server {
  return http.createServer({ keepAliveTimeout: 65_000 }, (request, response) => {
    serve(world, request, response).catch((error: Error) =>
      send(response, failure(500, 20500, error.message)),
    );
  });
}
