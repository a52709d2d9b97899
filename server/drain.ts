import type { IncomingMessage, Server, ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { requestsInFlight } from "@/lib/platform/rush";

/** How long a stopping server waits for the rest of a request's body. Nothing has been done for such a request. */
const UPLOAD_WAIT_MS = 5000;

type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

/** Serves requests with `handle`, which must not reject. Gives a function that takes no more and finishes the rest. */
export function serveUntilDrained(server: Server, handle: Handler): () => Promise<void> {
  // Tracked apart from connections: a charge goes on after its donor has hung up.
  const inFlight = requestsInFlight();
  const responses = new Set<ServerResponse>();
  let draining = false;

  server.on("request", (request, response) => {
    // Not answered: to a repeat of a gift, any refusal would say that the first copy wasn't charged either.
    if (draining) return void response.destroy();
    // Next may wait for ever to answer a reader who has hung up, as it does for any file that it has yet to open.
    // Nothing is left to finish once an answer has begun, or when the request only reads.
    const onlyReads = request.method === "GET" || request.method === "HEAD";
    const hungUp = new Promise<void>((resolve) =>
      response.once("close", () => (onlyReads || response.headersSent) && resolve()),
    );
    const work = Promise.race([handle(request, response), hungUp]).finally(() => {
      inFlight.delete(work);
      responses.delete(response);
    });
    inFlight.add(work);
    responses.add(response);
  });

  return async () => {
    draining = true;
    server.close();
    for (const response of responses) if (!response.headersSent) response.setHeader("Connection", "close");
    // The socket, since Next goes on waiting for the body of a request that is destroyed without an error.
    const impatience = setTimeout(
      () => responses.forEach(({ req }) => req.complete || req.socket.destroy()),
      UPLOAD_WAIT_MS,
    );
    await Promise.all(inFlight);
    clearTimeout(impatience);
    // The last answers are still being written.
    await sleep(100);
    server.closeAllConnections();
  };
}
