import { setTimeout as sleep } from "node:timers/promises";
import { log } from "./log";

export interface Service {
  /** Resolves once the work in hand is finished. */
  stop(): Promise<void>;
  /** Settles if the service ends by itself. */
  ended: Promise<unknown>;
}

/** False when `signal` ended the pause. It is timed by a clock that setting the date doesn't move. */
export function pause(ms: number, signal: AbortSignal): Promise<boolean> {
  return sleep(ms, true, { signal }).catch(() => false);
}

/** Does `work` now and after each pause of `ms`, until `signal` aborts. A failure is logged as `failure`, and ends nothing. */
export async function repeat(
  ms: number,
  signal: AbortSignal,
  failure: string,
  work: () => Promise<void>,
): Promise<void> {
  do await work().catch((err: unknown) => log().warn({ err }, failure));
  while (await pause(ms, signal));
}
