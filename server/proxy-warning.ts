// A forged address can't be told from a true one. But an honest browser sends none, which gives a wrong set-up away.
import type { IncomingHttpHeaders } from "node:http";
import { env, isHttps } from "@/lib/platform/env";
import { log } from "@/lib/platform/log";

const REPEAT_MS = 3_600_000;

let warnedAt = -Infinity;

/** Call it before the address header is rewritten. */
export function warnOfWrongProxy(headers: IncomingHttpHeaders): void {
  // A monitor may well reach the server directly. Only a browser on the public site sends this origin.
  if (headers.origin !== env().APP_URL || performance.now() - warnedAt < REPEAT_MS) return;
  const { CLIENT_ADDRESS_HEADER: own, TRUSTED_PROXY_HOPS } = env();
  const name = own ?? "x-forwarded-for";
  const expected = own ? TRUSTED_PROXY_HOPS || 1 : TRUSTED_PROXY_HOPS;
  const received = headers[name]?.toString().split(",").length ?? 0;
  // Almoner speaks no TLS itself, so a site on HTTPS has a proxy.
  const isIgnored = expected === 0 && isHttps();
  if (received >= expected && !isIgnored) return;
  warnedAt = performance.now();
  log().warn(
    isIgnored
      ? "TRUSTED_PROXY_HOPS is 0 behind a reverse proxy, so all donors share one address and its limits. See docs/reverse-proxy.md."
      : `The reverse proxy does not set ${name}, or TRUSTED_PROXY_HOPS is too high, so clients can choose their own address and escape the limits on it. See docs/reverse-proxy.md.`,
  );
}
