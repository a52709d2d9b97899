// The giving page depends only on its address and on its settings, funds and goals, which are read for every request.
// So a rendering can be reused for as long as those are equal, with a new nonce, and is never stale.
// Next's own caches can't do this: they keep a whole page, nonce and all, or render its HTML again each time.
import type { IncomingMessage, ServerResponse } from "node:http";
import { gzipSync } from "node:zlib";
import { LINK_SETTINGS, loadGivingPage, type GivingPage } from "@/lib/giving/checkout/giving-page";

const MAX_RENDERINGS = 200;

/** Each is the page's text, cut where the nonce goes. The oldest is first. */
const renderings = new Map<string, string[]>();

/** Null for any other path. A failure is left for the page itself to meet and report. */
export async function givingPageAt(path: string): Promise<GivingPage | null> {
  const slug = /^\/give\/([^/]+)$/.exec(path)?.[1];
  return slug ? loadGivingPage(slug).catch(() => null) : null;
}

function keep(key: string, html: string, nonce: string): void {
  const parts = html.split(nonce);
  // React sends its data in pieces, and may have cut a nonce in two.
  const halves = [nonce.slice(0, nonce.length / 2), nonce.slice(nonce.length / 2)];
  if (!html.endsWith("</html>") || parts.some((part) => halves.some((half) => part.includes(half)))) return;
  renderings.set(key, parts);
  const [oldest = ""] = renderings.keys();
  if (renderings.size > MAX_RENDERINGS) renderings.delete(oldest);
}

function record(response: ServerResponse, onPage: (html: string) => void): void {
  const chunks: Buffer[] = [];
  const write = response.write.bind(response) as (...args: unknown[]) => boolean;
  response.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    chunks.push(Buffer.from(chunk));
    return write(chunk, ...rest);
  };
  response.once("finish", () => response.statusCode === 200 && onPage(Buffer.concat(chunks).toString()));
}

/** Mail programs and social sites add parameters of their own to a link, often unique to each reader. */
function withoutTracking(url: string): string {
  const [path = "", ...query] = url.split("?");
  const typed = new URLSearchParams(query.join("?"));
  const kept = LINK_SETTINGS.flatMap((name) => (typed.has(name) ? [[name, typed.get(name) ?? ""]] : []));
  return kept.length > 0 ? `${path}?${new URLSearchParams(kept)}` : path;
}

/**
 * True when it has answered. Otherwise Next is to, and what it sends is kept for the next donor. `sourceVersion`
 * changes with the page's code, and is null while that is changing.
 */
export function answerFromCache(
  request: IncomingMessage,
  response: ServerResponse,
  page: GivingPage,
  nonce: string,
  sourceVersion: () => number | null,
): boolean {
  const { method, url = "", headers } = request;
  if (method !== "GET" || headers.rsc) return false;
  // Next writes the address into the page, so it must not see one reader's parameters either.
  request.url = withoutTracking(url);
  const version = sourceVersion();
  if (version === null) return false;
  const key = JSON.stringify([version, request.url, headers["sec-fetch-dest"] === "iframe", page]);
  const parts = renderings.get(key);
  if (!parts) {
    delete headers["accept-encoding"];
    record(response, (html) => keep(key, html, nonce));
    return false;
  }
  const html = parts.join(nonce);
  const gzips = /\bgzip\b(?!;q=0(,|$))/.test(String(headers["accept-encoding"]));
  response.writeHead(200, {
    "Content-Type": "text/html; charset=utf-8",
    Vary: "Accept-Encoding",
    ...(gzips && { "Content-Encoding": "gzip" }),
  });
  response.end(gzips ? gzipSync(html) : html);
  return true;
}
