import type { Watched } from "@/lib/connections/accounts/connection";
import { isStandby } from "@/lib/platform/standby";
import { notSent, type NotSent } from "@/lib/ports/outcomes";
import { throughBreaker, type Circuit } from "./breaker";
import { failsWrite, observed, type Operation, type Result } from "./observe";

interface GuardedCalls {
  /** Makes a call that changes nothing, and logs it. */
  ask: <T extends Result>(operation: Operation, call: () => Promise<T>) => Promise<T | NotSent>;
  /** Makes a call that changes or sends something, through the breaker. A standby makes none. */
  write: <T extends Result>(
    circuit: Circuit,
    operation: Operation,
    call: () => Promise<T>,
  ) => Promise<T | NotSent>;
}

/** Every call to a payment or message provider is one of these two. */
export function guardedCalls(connection: Watched, hasReadableSecrets: boolean): GuardedCalls {
  const ask: GuardedCalls["ask"] = <T extends Result>(operation: Operation, call: () => Promise<T>) =>
    observed<T | NotSent>(connection, operation, async () =>
      hasReadableSecrets ? call() : notSent("secret_unreadable"),
    );
  return {
    ask,
    async write(circuit, operation, call) {
      if (await isStandby()) return notSent("standby");
      // Not through the breaker, which would stay open after the keys are put back.
      if (!hasReadableSecrets) return ask(operation, call);
      return throughBreaker(connection, circuit, () => ask(operation, call), failsWrite);
    },
  };
}
