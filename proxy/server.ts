import { createHash, timingSafeEqual } from "node:crypto";
import http, {
  type IncomingHttpHeaders,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from "node:http";
import https from "node:https";
import { pipeline } from "node:stream";

export interface ProxySettings {
  secret: string;
  target: URL;
}

/** Far beyond the caller's own timeout: it only frees sockets that nobody waits on any more. */
const UPSTREAM_TIMEOUT_MS = 120_000;
/** Under most servers' keep-alive time, so that a charge is not written to a socket that is being closed. */
const IDLE_SOCKET_MS = 4000;
const NOT_FORWARDED =
  /^(x-proxy-secret|host|connection|keep-alive|proxy-.*|te|trailer|upgrade|expect|forwarded|x-forwarded-.*)$/;

export function readProxySettings(env: Record<string, string | undefined>): ProxySettings {
  const missing = ["PROXY_SECRET", "SYNTCH_TARGET"].filter((name) => !env[name]?.trim());
  if (missing.length > 0) throw new Error(`The proxy needs ${missing.join(" and ")} to be set.`);
  const { PROXY_SECRET: secret = "", SYNTCH_TARGET: target = "" } = env;
  if (!/^https?:\/\/[^?#@]+$/.test(target.trim()) || !URL.canParse(target)) {
    throw new Error("SYNTCH_TARGET must be an address like https://syntch.simpay.net/api.");
  }
  return { secret: secret.trim(), target: new URL(target) };
}

const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

function answer(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(body));
}

function forwardable(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !NOT_FORWARDED.test(name)));
}

/** Dot segments, however encoded, could climb out of the target's path. */
function staysInside(path: string): boolean {
  return path.startsWith("/") && !/(^|\/|\\|%2f|%5c)(\.|%2e){2}($|\/|\\|%2f|%5c|;)/i.test(path);
}

export function createProxy({ secret, target }: ProxySettings, log: (line: object) => void): Server {
  const transport = target.protocol === "https:" ? https : http;
  const agent = new transport.Agent({ keepAlive: true, timeout: IDLE_SOCKET_MS });
  const expected = digest(secret);

  function forward(request: IncomingMessage, response: ServerResponse): void {
    const path = target.pathname.replace(/\/+$/, "") + request.url;
    const upstream = transport.request(target, {
      agent,
      path,
      method: request.method,
      headers: forwardable(request.headers),
    });
    const timer = setTimeout(() => upstream.destroy(new Error("timeout")), UPSTREAM_TIMEOUT_MS).unref();
    upstream.on("close", () => clearTimeout(timer));
    upstream.on("response", (reply) => {
      response.writeHead(reply.statusCode ?? 502, forwardable(reply.headers));
      pipeline(reply, response, () => undefined);
    });
    // Never retried: Syntch may already have charged the card.
    upstream.on("error", () => {
      if (response.headersSent) response.destroy();
      else answer(response, 502, { error: "The call to Syntch failed. It may have taken effect." });
    });
    request.on("error", () => upstream.destroy()).pipe(upstream);
  }

  const server = http.createServer({ keepAliveTimeout: 65_000 }, (request, response) => {
    const [path = ""] = (request.url ?? "").split("?");
    if (path === "/health" && request.method === "GET") return answer(response, 200, { status: "ok" });

    const startedAt = Date.now();
    // No body, header or query string is logged.
    response.on("close", () =>
      log({ method: request.method, path, status: response.statusCode, ms: Date.now() - startedAt }),
    );
    if (!timingSafeEqual(digest(String(request.headers["x-proxy-secret"] ?? "")), expected)) {
      return answer(response, 401, { error: "Wrong or missing proxy secret." });
    }
    if (!staysInside(path)) return answer(response, 400, { error: "The path must stay under the target." });
    forward(request, response);
  });
  return server.on("close", () => agent.destroy());
}
