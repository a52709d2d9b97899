import type { IncomingMessage, ServerResponse } from "node:http";
import { TOO_LARGE, UPLOAD_MB } from "@/lib/input/upload-limits";
import { Refusal } from "@/lib/platform/refusal";

const KIB = 1024;
const MIB = KIB * KIB;
const UPLOAD_LIMITS: Record<string, number> = {
  "/dashboard/import/file": UPLOAD_MB.import * MIB,
  "/dashboard/settings/logo": UPLOAD_MB.logo * MIB,
  "/dashboard/settings/picture": UPLOAD_MB.picture * MIB,
  "/dashboard/funds/picture": UPLOAD_MB.picture * MIB,
};
/** The largest gift request is under 8 KiB. */
const DEFAULT_LIMIT = 64 * KIB;
/** A client that is still sending can't read the refusal if the connection is cut at once. */
const LINGER_MS = 2000;
/** For all the large chunked bodies together. They are held before anybody is known to be signed in. */
const MOST_HELD = 64 * MIB;

let held = 0;

export type BodyProblem = "too large" | "no room";

function bodyLimit(path: string): number {
  // Another system's events on the same account can be large.
  return UPLOAD_LIMITS[path] ?? (path.startsWith("/api/hooks/") ? MIB : DEFAULT_LIMIT);
}

/**
 * A chunked body declares no length, so it is counted as the parser delivers it, and left in the stream for Next
 * to read. Call this in the same tick as the request arrives.
 */
export function findBodyProblem(
  request: IncomingMessage,
  response: ServerResponse,
  path: string,
): Promise<BodyProblem | null> | BodyProblem | null {
  const limit = bodyLimit(path);
  if (!request.headers["transfer-encoding"])
    return Number(request.headers["content-length"] ?? 0) <= limit ? null : "too large";
  return new Promise((resolve) => {
    const push = request.push.bind(request);
    let size = 0;
    let problem: BodyProblem | null = null;
    request.push = (chunk: Buffer | null): boolean => {
      if (problem) return true;
      size += chunk?.length ?? 0;
      held += chunk?.length ?? 0;
      if (size > limit) problem = "too large";
      else if (size > DEFAULT_LIMIT && held > MOST_HELD) problem = "no room";
      else push(chunk);
      if (problem || chunk === null) resolve(problem);
      return true;
    };
    // The socket too, since a response that waits behind another on its connection is never closed.
    const release = (): void => {
      request.socket.off("close", release);
      held -= size;
      size = 0;
      problem ??= "too large";
      resolve(problem);
    };
    response.once("close", release);
    request.socket.once("close", release);
  });
}

function refusalFor(problem: BodyProblem, path: string): Refusal {
  if (problem === "no room")
    return new Refusal(429, "Other uploads are still arriving. Try again in a minute.");
  const limit = bodyLimit(path);
  const size = limit >= MIB ? `${limit / MIB} MB` : `${limit / KIB} kB`;
  return new Refusal(413, `${TOO_LARGE}: at most ${size}.`);
}

export function refuseBody(
  request: IncomingMessage,
  response: ServerResponse,
  path: string,
  problem: BodyProblem,
): void {
  const { status, code, message } = refusalFor(problem, path);
  const body = path.startsWith("/api/v1/")
    ? { error: { code, message } }
    : { success: false, error: message };
  // Next passes a server action's refusal on to the page only if it is plain text.
  if (request.headers["next-action"])
    response.writeHead(status, { "Content-Type": "text/plain" }).end(message);
  else response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(body));
  request.resume();
  setTimeout(() => request.complete || request.socket.destroy(), LINGER_MS).unref();
}
