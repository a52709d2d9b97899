import { randomBytes } from "node:crypto";
import { SLUG_PATTERN } from "@/lib/orgs/find-org";
import { preparedQuery, sql } from "@/lib/platform/db";
import { isHttps } from "@/lib/platform/env";

/** Only the giving page itself may be framed, and only by the sites that its organization lists. */
async function frameAncestors(path: string): Promise<string[]> {
  const slug = /^\/give\/([^/]+)$/.exec(path)?.[1];
  if (!slug || !SLUG_PATTERN.test(slug)) return [];
  const [org] = await preparedQuery<{ origins: string[] }>(
    sql`SELECT embed_origins AS origins FROM organizations WHERE slug = ${slug}`,
  ).catch(() => []);
  return org?.origins ?? [];
}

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

export async function securityHeaders(
  path: string,
  dev: boolean,
): Promise<{ headers: Record<string, string>; nonce: string }> {
  const nonce = randomBytes(16).toString("base64");
  const ancestors = await frameAncestors(path);
  const isPublicFile = path.startsWith("/_next/static/") || /^\/give\/[^/]+\/logo$/.test(path);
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
