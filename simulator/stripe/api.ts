import { z } from "zod";
import type { Fault } from "../kit/faults";
import { closeDay } from "./balance";
import { endWaits } from "./deferred";
import { StripeFailure, type Reply } from "./protocol";
import { expand, type Route } from "./routes";
import { expireOldSessions } from "./sessions";
import { nowOf, type Account } from "./state";

export interface Call {
  route: Route;
  params: unknown;
  idempotencyKey?: string;
  origin: string;
}

export function catchUp(account: Account): void {
  expireOldSessions(account);
  endWaits(account);
  closeDay(account);
}

function attemptReply(work: () => unknown): Reply {
  try {
    return { status: 200, body: work() };
  } catch (error) {
    if (error instanceof StripeFailure) return structuredClone(error.reply);
    throw error;
  }
}

function perform(account: Account, { route, params, origin }: Call): Reply {
  return attemptReply(() => {
    const { expand: paths = [], ...rest } = z
      .looseObject({ expand: z.array(z.string()).optional() })
      .parse(params);
    const body = structuredClone(route.handler(account, rest, route.id, origin));
    for (const path of paths) expand(account, body, path.split("."));
    return body;
  });
}

function isThrottled(account: Account): boolean {
  const now = Date.now();
  account.recent = account.recent.filter((at) => at > now - 1000);
  if (account.recent.length < account.settings.rateLimit) return !account.recent.push(now);
  account.throttled += 1;
  return true;
}

export function faultReply({ status, body }: Fault): Reply {
  const type = status >= 500 ? "api_error" : "invalid_request_error";
  return { status, body: body ?? { error: { type, message: "Simulated failure" } } };
}

/** A key's first answer is kept for a day, even a 500. One for bad parameters is not, since nothing was begun. */
export function answer(account: Account, call: Call, fault?: Fault): Reply {
  if (isThrottled(account)) return new StripeFailure(429, "Too many requests.", { code: "rate_limit" }).reply;
  catchUp(account);
  const { idempotencyKey: key, route, params } = call;
  const request = JSON.stringify([route.name, route.id, params]);
  const earlier = key && Object.hasOwn(account.replays, key) ? account.replays[key] : undefined;
  if (earlier?.request === request) return earlier.reply;
  if (earlier)
    return new StripeFailure(400, "This key was first used with other parameters.", {
      type: "idempotency_error",
    }).reply;

  const performed = fault?.when === "before" ? undefined : perform(account, call);
  const reply = fault?.action === "reply" && fault.status === 500 ? faultReply(fault) : performed;
  if (key && reply && [200, 402, 500].includes(reply.status))
    account.replays[key] = { request, at: nowOf(account), reply };
  return reply ?? { status: 500, body: {} };
}
