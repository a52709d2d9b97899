import { setTimeout as sleep } from "node:timers/promises";
import type Stripe from "stripe";
import { z } from "zod";
import {
  notSent,
  notSentBecause,
  ok,
  unknown,
  type Failure,
  type NotSent,
  type Outcome,
  type Unknown,
} from "@/lib/ports/outcomes";
import { remedyFor, wordsOf } from "./declines";
import { sdkFor, type Client } from "./transport";

/** A 429 processed nothing, so the call is made again after each of these. */
const THROTTLED_WAITS_MS = [300, 900, 2000];

const text = z.string().optional().catch(undefined);
const errorSchema = z.object({
  statusCode: z.number().optional(),
  rawType: text,
  code: text,
  decline_code: text,
  advice_code: text,
  message: text,
  payment_intent: z.object({ id: z.string() }).optional().catch(undefined),
  /** Our transport's own error. */
  detail: z
    .object({ failure: z.custom<NotSent | Unknown>(Boolean) })
    .optional()
    .catch(undefined),
});

function failureOf(thrown: unknown): Failure {
  const error = errorSchema.safeParse(thrown).data ?? {};
  const { statusCode: status = 0, rawType: type, code } = error;
  if (error.detail) return error.detail.failure;
  // Stripe's own message quotes part of the key.
  if (status === 401) return notSentBecause("credentials", "Stripe refused the secret key.");
  if (status === 403) return notSentBecause("credentials", "The key lacks a permission that Almoner needs.");
  if (status === 429 || code === "rate_limit") return notSent("throttled");
  // The first request under this key may be under way, or may have taken effect.
  if (status >= 500 || status === 409 || type === "idempotency_error")
    return unknown("server_error", `HTTP ${status}`);
  if (status < 300) return unknown("unreadable");
  if (!type) return notSent("wrong_service", `HTTP ${status}`);
  return {
    kind: "declined",
    message: wordsOf(error.message),
    transactionId: error.payment_intent?.id,
    remedy: remedyFor(error.decline_code || code, error.advice_code),
    ...(code === "resource_missing" && { gone: true }),
  };
}

/** Makes one call of the SDK's. Its types are a promise, not a check, so the reply must also fit `shape`. */
export async function request<Shape extends z.ZodType>(
  client: Client,
  shape: Shape,
  call: (stripe: Stripe) => Promise<unknown>,
): Promise<Outcome<z.output<Shape>>> {
  const stripe = await sdkFor(client);
  for (let tries = 0; ; tries++) {
    const outcome = await call(stripe).then(ok, failureOf);
    if (outcome.kind === "ok") {
      const reply = shape.safeParse(outcome.value);
      return reply.success
        ? ok(reply.data)
        : unknown("unreadable", `at ${reply.error.issues[0]?.path.join(".") || "its top"}`);
    }
    const wait = THROTTLED_WAITS_MS[tries];
    if (!wait || outcome.kind !== "not_sent" || outcome.cause !== "throttled") return outcome;
    await sleep(wait);
  }
}

export function mapOutcome<From, To>(outcome: Outcome<From>, map: (value: From) => To): Outcome<To> {
  return outcome.kind === "ok" ? ok(map(outcome.value)) : outcome;
}
