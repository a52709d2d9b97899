import { performance } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { shared } from "./shared";

const CROWD = 8;
const SATURATED = 0.8;
const STEP_MS = 50;
/** Even in a rush that never ends, each waiting job gets its turn this soon. */
const MAX_WAIT_MS = 500;

/** The requests that this process is serving. */
export function requestsInFlight(): Set<Promise<void>> {
  return shared("requests", () => new Set());
}

/** Holds background work back while a crowd of donors needs all of this process's time. */
export async function yieldToRush(): Promise<void> {
  for (let waited = 0; waited < MAX_WAIT_MS && requestsInFlight().size >= CROWD; waited += STEP_MS) {
    const before = performance.eventLoopUtilization();
    await sleep(STEP_MS);
    if (performance.eventLoopUtilization(before).utilization < SATURATED) return;
  }
}
