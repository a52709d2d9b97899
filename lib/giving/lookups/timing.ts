import { callTimeoutMs, env } from "@/lib/platform/env";
import { backOffSeconds } from "@/lib/platform/queue";

/** By then a charge that is still pending has almost surely lost the process that made it. */
export function abandonedAfterMs(): number {
  return callTimeoutMs() + 2000;
}

/**
 * How long a charge or refund may be missing from the gateway's report before it counts as not made. Never
 * less than the longest that a call can be under way: two sign-ins with their retries, and two requests.
 */
export function graceMs(): number {
  return Math.max(env().CHARGE_GRACE_SECONDS * 1000, 8 * callTimeoutMs() + 2000);
}

/** Backs off, but always looks once more just as the grace period ends. */
export function nextLookupSeconds(lookups: number, age: number): number {
  return Math.min(backOffSeconds(lookups - 1), age < graceMs() ? (graceMs() - age) / 1000 : Infinity);
}

export function ageMs(since: Date): number {
  return Date.now() - since.getTime();
}

/** A charge that was counted as not made is looked for hourly this much longer; then the daily comparison watches. */
export const WATCH_MS = 3 * 86_400_000;

/** How long an issuer keeps a hold, unless the provider says otherwise. */
export const HOLD_MS = 7 * 86_400_000;

/** By then a debit has settled or failed: four banking days, with a weekend, a holiday and a late report. */
export const DEBIT_MS = 10 * 86_400_000;
