// Reading and writing Syntch's JSON. Field names may come in any letter case, and numbers as strings.
import { maskCardNumbers } from "@/lib/input/card-numbers";
import { parseDay, utcDay, type Day } from "@/lib/input/days";
import { MAX_CENTS } from "@/lib/input/money";

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Every value under a name, in case a reply spells it twice. */
export function pickAll(value: unknown, name: string): unknown[] {
  const wanted = name.toLowerCase();
  if (!isObject(value)) return [];
  return Object.keys(value)
    .filter((key) => key.length === wanted.length && key.toLowerCase() === wanted)
    .map((key) => value[key]);
}

export function pick(value: unknown, ...path: string[]): unknown {
  return path.reduce((inner, name) => pickAll(inner, name)[0], value);
}

/** Short, storable text; undefined when there is none. */
export function textOf(value: unknown): string | undefined {
  if (typeof value !== "string" && typeof value !== "number") return undefined;
  return (
    String(value)
      .slice(0, 500)
      .replace(/[\p{Cc}\p{Cs}]+/gu, " ")
      .trim() || undefined
  );
}

/** Text that people will read or that we store. A gateway may echo the card number in it. */
export function messageOf(...candidates: unknown[]): string | undefined {
  const text = candidates.map(textOf).find(Boolean);
  return text && maskCardNumbers(text);
}

/** Zero is how .NET writes "none". */
export function keyOf(value: unknown): string | undefined {
  const text = textOf(value);
  return text === "0" ? undefined : text;
}

export function numberOf(value: unknown): number | undefined {
  const number = Number(textOf(value));
  return Number.isFinite(number) ? number : undefined;
}

/** Refunds may be reported as negative; we want the size. */
export function centsOf(value: unknown, most = MAX_CENTS): number | undefined {
  const cents = Math.round(Math.abs(numberOf(value) ?? NaN) * 100);
  return cents <= most ? cents : undefined;
}

export function flagOf(value: unknown): boolean {
  return value === true || /^(true|1|y|yes)$/i.test(textOf(value) ?? "");
}

export function lastFourOf(value: unknown): string | undefined {
  return /\d{4}$/.exec(textOf(value) ?? "")?.[0];
}

const DOT_NET_DATE = /^\/Date\((-?\d{1,14})(?:([+-])(\d\d):?(\d\d))?\)\/$/;

/** A time without a zone is read as UTC. */
export function instantOf(value: unknown): Date | undefined {
  const text = textOf(value) ?? "";
  const iso = text.replace(/^(\d{4})\/(\d\d)\//, "$1-$2-").replace(" ", "T");
  const zoned = /T[\d:.]+$/.test(iso) ? `${iso}Z` : iso;
  const date = new Date(/^\d{4}-/.test(iso) ? zoned : Number(DOT_NET_DATE.exec(text)?.[1]));
  return date.getUTCFullYear() > 1970 && date.getUTCFullYear() < 2100 ? date : undefined;
}

/** The day as the gateway wrote it, whatever its zone. */
export function dayOf(value: unknown): Day | undefined {
  const text = textOf(value) ?? "";
  const [, , sign, hours = "0", minutes = "0"] = DOT_NET_DATE.exec(text) ?? [];
  const offset = (sign === "-" ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes));
  const instant = DOT_NET_DATE.test(text) ? instantOf(text) : undefined;
  const day = parseDay(
    instant ? utcDay(new Date(instant.getTime() + offset)) : text.slice(0, 10).replaceAll("/", "-"),
  );
  return day.ok ? day.value : undefined;
}

/** What Syntch, or a proxy, says went wrong. */
export function errorMessageOf(body: unknown): string | undefined {
  const errors = pick(body, "ResponseStatus", "Errors");
  return messageOf(
    pick(body, "ResponseStatus", "Message"),
    Array.isArray(errors) ? pick(errors[0], "Message") : undefined,
    pick(body, "message"),
    pick(body, "error"),
    pick(body, "error", "message"),
  );
}

export function hasErrorCode(body: unknown): boolean {
  return textOf(pick(body, "ResponseStatus", "ErrorCode")) !== undefined;
}

export function dollars(cents: number): number {
  return cents / 100;
}

/** Syntch's keys are integers; anything else is passed on as it is. */
export function wireKey(key: string): number | string {
  return /^\d{1,15}$/.test(key) ? Number(key) : key;
}

/** Cuts to Syntch's length, which counts UTF-16 units, without splitting a character. */
export function cut(text: string, length: number): string {
  return text.slice(0, length).replace(/\p{Cs}$/u, "");
}
