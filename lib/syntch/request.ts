import { addDays, utcDay } from "@/lib/input/days";
import { notSent, unknown, type Failure } from "@/lib/ports/outcomes";
import { authenticate, dropToken } from "./authenticate";
import { getBaseUrl } from "./config";
import { paced } from "./pace";
import {
  isFromProxy,
  isSuccess,
  send,
  type Call,
  type Connection,
  type Exchange,
  type Reply,
} from "./transport";
import { errorMessageOf, hasErrorCode, pick, textOf } from "./wire";

/** Serves every call. */
export function request(connection: Connection, call: Call): Promise<Exchange> {
  return paced(`${connection.orgId} ${getBaseUrl(connection.config)}`, () => sendSignedIn(connection, call));
}

/** Its one repeat is safe because a 401 or 403 processed nothing. */
async function sendSignedIn(connection: Connection, call: Call): Promise<Exchange> {
  for (let repeated = false; ; repeated = true) {
    const session = await authenticate(connection.config, connection);
    if (session.kind !== "signed_in") return session;
    const exchange = await send(connection, call, session.bearer);
    if (exchange.kind !== "reply" || ![401, 403].includes(exchange.status)) return exchange;
    if (repeated)
      return notSent(deniedCause(exchange), errorMessageOf(exchange.body) ?? `HTTP ${exchange.status}`);
    dropToken(connection, session.bearer);
  }
}

/** We have just signed in through the same address, so the password and the proxy secret are not at fault. */
function deniedCause(reply: Reply): "blocked" | "merchant" | "credentials" {
  if (hasErrorCode(reply.body))
    return reply.status === 403 || complainsOf(reply, /merchant/i) ? "merchant" : "credentials";
  return reply.status === 403 || isFromProxy(reply) ? "blocked" : "credentials";
}

export function complainsOf({ body }: Reply, subject: RegExp): boolean {
  return subject.test(JSON.stringify(pick(body, "ResponseStatus") ?? errorMessageOf(body) ?? ""));
}

/** The failure that the HTTP status alone shows, if any. Only a 4xx proves that Syntch said no. */
export function statusFailure({ status, body }: Reply): Failure | undefined {
  if (status === 429) return notSent("throttled");
  if (status === 405) return notSent("blocked", "HTTP 405");
  // A stopped proxy's host answers 404 too, but never in Syntch's form.
  if (status === 404 && !hasErrorCode(body)) return notSent("wrong_service", "HTTP 404");
  if (status === 408 || status >= 500) return unknown("server_error", `HTTP ${status}`);
  if (status < 200 || (status >= 300 && status < 400)) return unknown("wrong_service", `HTTP ${status}`);
  return undefined;
}

export function fallbackMessage({ status }: Reply): string {
  return `Syntch declined (HTTP ${status})`;
}

/** A 2xx that is not Syntch's success: a host's page, or something in between saying `success: false`. */
function isFalseSuccess({ body, garbled }: Reply): boolean {
  const success = pick(body, "success");
  return (
    Boolean(garbled || pick(body, "error")) || success === false || /^false$/i.test(textOf(success) ?? "")
  );
}

/** For every call but a transaction: the reply if it reports success, else what went wrong. */
export function expectSuccess(exchange: Exchange): Reply | Failure {
  if (exchange.kind !== "reply") return exchange;
  if (isSuccess(exchange) && !hasErrorCode(exchange.body))
    return isFalseSuccess(exchange) ? unknown("unreadable", errorMessageOf(exchange.body)) : exchange;
  const clock = new Date(exchange.date ?? "");
  const refusesStart = complainsOf(exchange, /start ?date/i) && !Number.isNaN(clock.getTime());
  return (
    statusFailure(exchange) ?? {
      kind: "declined",
      message: errorMessageOf(exchange.body) ?? fallbackMessage(exchange),
      ...(exchange.status === 404 && { gone: true }),
      ...(refusesStart && { earliestStart: addDays(utcDay(clock), 1) }),
    }
  );
}
