import { randomBytes } from "node:crypto";
import { isHttps } from "@/lib/platform/env";

function contentSecurityPolicy(nonce: string, ancestors: string[], dev: boolean): string {
  return [
    "default-src 'self'",
    `script-src 'nonce-${nonce}' 'strict-dynamic'${dev ? " 'unsafe-eval'" : ""}`,
    `style-src 'self' ${dev ? "'unsafe-inline'" : `'nonce-${nonce}'`}`,
    "img-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    `frame-ancestors ${ancestors.join(" ") || "'none'"}`,
  ].join("; ");
}

/** `ancestors` are the sites that may frame this page. */
export function securityHeaders(
  path: string,
  ancestors: string[],
  dev: boolean,
): { headers: Record<string, string>; nonce: string } {
  const nonce = randomBytes(16).toString("hex");
  const isPublicFile =
    path.startsWith("/_next/static/") ||
    path === "/icon.svg" ||
    /^\/give\/[^/]+\/(logo|pictures\/[^/]+)$/.test(path);
  const headers = {
    "Content-Security-Policy": contentSecurityPolicy(nonce, ancestors, dev),
    "X-Content-Type-Options": "nosniff",
    // Some addresses hold a link's token.
    "Referrer-Policy": "strict-origin",
    ...(ancestors.length === 0 && { "X-Frame-Options": "DENY" }),
    ...(!isPublicFile && { "Cache-Control": "private, no-store" }),
    ...(isHttps() && { "Strict-Transport-Security": "max-age=31536000" }),
  };
  return { headers, nonce };
}
