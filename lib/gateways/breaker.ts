import {
  circuitBreaker,
  ConsecutiveBreaker,
  handleWhenResult,
  isBrokenCircuitError,
  type CircuitBreakerPolicy,
} from "cockatiel";
import { notSent, type NotSent } from "@/lib/payments/outcomes";
import { inLine } from "@/lib/platform/in-line";
import { log } from "@/lib/platform/log";
import { shared } from "@/lib/platform/shared";
import type { GatewayOwner } from "./registry";
import { updateGatewayStatus } from "./status";

const FAILURES_TO_OPEN = 5;
const OPEN_MS = 10_000;

interface Judged<T> {
  result: T;
  counts: boolean;
}

const breakers = shared(
  "breakers",
  () => new Map<number, { settings: string; policy: CircuitBreakerPolicy }>(),
);

/** Each process has its own breakers. New settings get a new one, so that a correction works at once. */
function policyFor(org: GatewayOwner): CircuitBreakerPolicy {
  const settings = JSON.stringify(org.paymentGatewayConfig);
  const known = breakers.get(org.id);
  if (known?.settings === settings) return known.policy;

  const policy = circuitBreaker(
    handleWhenResult((judged) => (judged as Judged<unknown>).counts),
    {
      halfOpenAfter: OPEN_MS,
      breaker: new ConsecutiveBreaker(FAILURES_TO_OPEN),
    },
  );
  const publish = (breaker: string) => (): void => {
    log().warn({ orgId: org.id, breaker }, "The gateway's circuit breaker changed state");
    inLine(`breaker:${org.id}`, () => updateGatewayStatus(org.id, { breaker })).catch((err: unknown) =>
      log().warn({ err }, "Could not save the breaker's state"),
    );
  };
  policy.onBreak(publish("open"));
  policy.onHalfOpen(publish("half_open"));
  policy.onReset(publish("closed"));
  breakers.set(org.id, { settings, policy });
  return policy;
}

export async function throughBreaker<T>(
  org: GatewayOwner,
  call: () => Promise<T>,
  counts: (result: T) => boolean,
): Promise<T | NotSent> {
  try {
    const judged = await policyFor(org).execute(async (): Promise<Judged<T>> => {
      const result = await call();
      return { result, counts: counts(result) };
    });
    return judged.result;
  } catch (error) {
    if (isBrokenCircuitError(error)) return notSent("breaker_open");
    throw error;
  }
}
