import http, { type Server, type ServerResponse } from "node:http";

export interface FieldProxySettings {
  /** Syntch's base URL. */
  target: string;
  /** How many requests it takes in each window, before it answers 429. */
  limit?: number;
  windowMs?: number;
}

function refuse(response: ServerResponse, status: number, error: string): void {
  response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify({ error }));
}

/** Like a proxy seen in the field: no reports, contract reads, PATCH or query strings, and 60 requests a minute. */
export function createFieldProxy({ target, limit = 60, windowMs = 60_000 }: FieldProxySettings): Server {
  let window = { endsAt: 0, requests: 0 };
  return http.createServer((request, response) => {
    const { method, headers } = request;
    const [route = ""] = (request.url ?? "").split("?");
    if (Date.now() >= window.endsAt) window = { endsAt: Date.now() + windowMs, requests: 0 };
    if (++window.requests > limit) return refuse(response, 429, "Too many requests");
    if (method === "PATCH") return refuse(response, 405, "Method not allowed");
    if (route.startsWith("/reports") || (method === "GET" && route.includes("/contracts")))
      return refuse(response, 403, "Route not allowed");
    const upstream = http.request(target + route, { method, headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode ?? 502, reply.headers)),
    );
    request.pipe(upstream.on("error", () => refuse(response, 502, "Bad gateway")));
  });
}
