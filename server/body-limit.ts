import type { IncomingMessage, ServerResponse } from "node:http";
import { UPLOAD_MB } from "@/lib/input/upload-limits";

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

export function bodyLimit(path: string): number {
  // Another system's events on the same account can be large.
  return UPLOAD_LIMITS[path] ?? (path.startsWith("/api/hooks/") ? MIB : DEFAULT_LIMIT);
}

/**
 * A chunked body declares no length, so it is counted as the parser delivers it, and left in the stream for Next
 * to read. Call this in the same tick as the request arrives.
 */
export function bodyFits(request: IncomingMessage, limit: number): Promise<boolean> | boolean {
  if (!request.headers["transfer-encoding"]) return Number(request.headers["content-length"] ?? 0) <= limit;
  return new Promise((resolve) => {
    const push = request.push.bind(request);
    let size = 0;
    request.push = (chunk: Buffer | null): boolean => {
      size += chunk?.length ?? 0;
      if (size <= limit) push(chunk);
      if (size > limit || chunk === null) resolve(size <= limit);
      return true;
    };
    request.once("close", () => resolve(false));
  });
}

export function refuseBody(request: IncomingMessage, response: ServerResponse, path: string): void {
  const limit = bodyLimit(path);
  const message = `The request is too large: at most ${limit >= MIB ? `${limit / MIB} MB` : `${limit / KIB} kB`}.`;
  const body = path.startsWith("/api/v1/")
    ? { error: { code: "too_large", message } }
    : { success: false, error: message };
  response.writeHead(413, { "Content-Type": "application/json" }).end(JSON.stringify(body));
  request.resume();
  setTimeout(() => request.complete || request.socket.destroy(), LINGER_MS).unref();
}
