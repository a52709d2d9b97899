// The HTTP server in front of Next. It does what a route handler can't: it sees the socket, limits every body,
// sets the security headers, and lets requests finish before stopping.
import { once } from "node:events";
import http, { type IncomingMessage, type ServerResponse } from "node:http";
import type { Service } from "@/lib/platform/service";
import { withCorrelation } from "@/lib/platform/correlation";
import { env } from "@/lib/platform/env";
import { log } from "@/lib/platform/log";
import { metrics } from "@/lib/platform/metrics";
import { packageFile } from "@/lib/platform/package-root";
import { clientAddress } from "@/lib/platform/client-address";
import { findBodyProblem, refuseBody } from "./body-limit";
import { adoptBuiltConfig } from "./built-config";
import { serveUntilDrained } from "./drain";
import { answerFromCache, givingPageAt } from "./giving-page-cache";
import { lastEdit } from "./last-edit";
import { warnOfWrongProxy } from "./proxy-warning";
import { securityHeaders } from "./security-headers";

/** For the metrics, which must not grow with what clients ask for. */
function routeLabel(path: string): string {
  return (
    /^(?:\/api)?\/(payment\/(?:donate|syntch-tokenize(?:-bank)?)|v1|hooks|give|dashboard)(\/|$)/.exec(
      path,
    )?.[1] ?? "other"
  );
}

/** Next answers 500 to a path that it can't decode. */
function isDecodable(path: string): boolean {
  try {
    decodeURIComponent(path);
    return true;
  } catch {
    return false;
  }
}

function rewriteHeaders({ headers, socket }: IncomingMessage): void {
  const { CLIENT_ADDRESS_HEADER: own, TRUSTED_PROXY_HOPS } = env();
  // Overwritten, so that whatever reads it later gets the one address that we believe.
  headers["x-forwarded-for"] = clientAddress(
    socket.remoteAddress ?? "",
    headers[own ?? "x-forwarded-for"]?.toString(),
    own ? TRUSTED_PROXY_HOPS || 1 : TRUSTED_PROXY_HOPS,
  );
  // Next compares a server action's origin with this, and a reverse proxy may have changed the Host.
  headers["x-forwarded-host"] =
    headers.origin === env().APP_URL ? new URL(headers.origin).host : headers.host;
}

export async function startWeb(dev: boolean): Promise<Service> {
  const { PORT, HOST, APP_URL } = env();
  Object.assign(process.env, { NEXTAUTH_URL: APP_URL, NODE_ENV: dev ? "development" : "production" });
  const server = http.createServer({
    keepAliveTimeout: 65_000,
    headersTimeout: 20_000,
    requestTimeout: 120_000,
  });
  if (!dev) adoptBuiltConfig();
  const sourceVersion = dev ? lastEdit : () => 0;
  const { default: next } = await import("next");
  const app = next({ dev, dir: packageFile(), port: PORT, ...(dev && { httpServer: server }) });
  await app.prepare();
  const handle = app.getRequestHandler();

  async function serve(
    request: IncomingMessage,
    response: ServerResponse,
    correlationId: string,
  ): Promise<void> {
    const [path = ""] = (request.url ?? "").split("?");
    const stopTimer = metrics().requests.startTimer({ route: routeLabel(path) });
    response.once("finish", () => stopTimer({ status: response.statusCode }));
    const checkingBody = findBodyProblem(request, response, path);
    const givingPage = await givingPageAt(path);
    const { headers, nonce } = securityHeaders(path, givingPage?.embedOrigins ?? [], dev);
    response.setHeaders(new Map(Object.entries({ ...headers, "X-Correlation-Id": correlationId })));
    const bodyProblem = await checkingBody;
    if (bodyProblem) return refuseBody(request, response, path, bodyProblem);
    if (!isDecodable(path)) return void response.writeHead(400).end("The address is not valid.");
    if (givingPage && answerFromCache(request, response, givingPage, nonce, sourceVersion)) return;
    warnOfWrongProxy(request.headers);
    rewriteHeaders(request);
    // Next takes the nonce for its scripts from the request's policy.
    Object.assign(request.headers, {
      "content-security-policy": headers["Content-Security-Policy"],
      "x-nonce": nonce,
    });
    await handle(request, response);
  }

  const drain = serveUntilDrained(server, (request, response) =>
    withCorrelation((id) => serve(request, response, id)).catch((err: unknown) => {
      log().error({ err }, "A request failed");
      response.destroy();
    }),
  );
  await once(server.listen({ port: PORT, host: HOST, backlog: 4096 }), "listening");

  return {
    ended: once(server, "error"),
    async stop() {
      await drain();
      await app.close();
    },
  };
}
