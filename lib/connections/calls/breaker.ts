import {
  circuitBreaker,
  CircuitState,
  ConsecutiveBreaker,
  handleWhenResult,
  isBrokenCircuitError,
  type CircuitBreakerPolicy,
} from "cockatiel";
import { notSent, type NotSent } from "@/lib/ports/outcomes";
import { inLine } from "@/lib/platform/in-line";
import { log } from "@/lib/platform/log";
import { shared } from "@/lib/platform/shared";
import type { GatewayOwner } from "@/lib/connections/catalogue/registry";
import { updateGatewayStatus } from "./status";

const FAILURES_TO_OPEN = 5;
const OPEN_MS = 10_000;

interface Judged<T> {
  result: T;
  counts: boolean;
}

/** Each kind of call has a breaker of its own, so that one that works can't hide one that fails. */
const CIRCUITS = ["cards", "money", "contracts", "reads"] as const;
export type Circuit = (typeof CIRCUITS)[number];

type Breakers = Record<Circuit, CircuitBreakerPolicy>;

const known = shared("breakers", () => new Map<number, { settings: string; breakers: Breakers }>());

function publish(orgId: number, breakers: Breakers): void {
  const states = Object.values(breakers).map(({ state }) => state);
  const trying = states.includes(CircuitState.HalfOpen) ? "half_open" : "closed";
  const breaker = states.includes(CircuitState.Open) ? "open" : trying;
  log().warn({ orgId, breaker }, "The gateway's circuit breaker changed state");
  inLine(`breaker:${orgId}`, () => updateGatewayStatus(orgId, { breaker })).catch((err: unknown) =>
    log().warn({ err }, "Could not save the breaker's state"),
  );
}

/** Each process has its own breakers. New settings get new ones, so that a correction works at once. */
function breakersFor(org: GatewayOwner): Breakers {
  const settings = JSON.stringify(org.paymentGatewayConfig);
  const entry = known.get(org.id);
  if (entry?.settings === settings) return entry.breakers;

  const create = (): CircuitBreakerPolicy => {
    const policy = circuitBreaker(
      handleWhenResult((judged) => (judged as Judged<unknown>).counts),
      { halfOpenAfter: OPEN_MS, breaker: new ConsecutiveBreaker(FAILURES_TO_OPEN) },
    );
    policy.onStateChange(() => publish(org.id, breakers));
    return policy;
  };
  const breakers = Object.fromEntries(CIRCUITS.map((circuit) => [circuit, create()])) as Breakers;
  known.set(org.id, { settings, breakers });
  return breakers;
}

export async function throughBreaker<T>(
  org: GatewayOwner,
  circuit: Circuit,
  call: () => Promise<T>,
  counts: (result: T) => boolean,
): Promise<T | NotSent> {
  const policy = breakersFor(org)[circuit];
  // Left to itself, the policy would hold every caller until its one trial call ends.
  if (policy.state === CircuitState.HalfOpen) return notSent("breaker_open");
  try {
    const judged = await policy.execute(async (): Promise<Judged<T>> => {
      const result = await call();
      return { result, counts: counts(result) };
    });
    return judged.result;
  } catch (error) {
    if (isBrokenCircuitError(error)) return notSent("breaker_open");
    throw error;
  }
}
