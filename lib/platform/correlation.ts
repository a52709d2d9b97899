import { AsyncLocalStorage } from "node:async_hooks";
import { randomUUID } from "node:crypto";
import { shared } from "./shared";

const storage = shared("correlation", () => new AsyncLocalStorage<string>());

/** Runs a request or a job under an id that its log lines and gateway calls carry. */
export function withCorrelation<T>(run: (id: string) => T): T {
  const id = randomUUID();
  return storage.run(id, run, id);
}

export function correlationId(): string | undefined {
  return storage.getStore();
}
