import { setTimeout as sleep } from "node:timers/promises";
import type pg from "pg";
import { log } from "@/lib/platform/log";

const RETRY_MS = 500;

/** PostgreSQL's classes for a lost connection, a lack of room and a shutdown. A network error has no SQLSTATE. */
function isOutage(error: unknown): boolean {
  const { severity, code = "" } = error as Partial<pg.DatabaseError>;
  return !severity || /^(08|53|57P)/.test(code);
}

/**
 * The queue's library ends its workers when one of its statements fails. In this view of a pool, they wait for the
 * database to come back instead. Each stands alone and is safe to repeat; `requeueUnfinished` frees a job whose
 * fetch was lost.
 */
export function patientPool(pool: pg.Pool, stopping: AbortSignal): pg.Pool {
  let isDown = false;
  async function query(statement: string | pg.QueryConfig, values?: unknown[]): Promise<pg.QueryResult> {
    for (; ; await sleep(RETRY_MS)) {
      try {
        const result = await pool.query(statement, values);
        if (isDown) log().info("The queue has its database back");
        isDown = false;
        return result;
      } catch (err) {
        if (stopping.aborted || !isOutage(err)) throw err;
        if (!isDown) log().error({ err }, "The queue has lost its database, and waits for it");
        isDown = true;
      }
    }
  }
  const borrowed = { query, release: (): void => undefined };
  const overrides: Record<string | symbol, unknown> = {
    query,
    // With a callback it wants a real connection, to listen on, and reconnects that by itself.
    connect: (listener?: Parameters<pg.Pool["connect"]>[0]) =>
      listener ? pool.connect(listener) : Promise.resolve(borrowed),
  };
  return new Proxy(pool, {
    get: (target, name) => (Object.hasOwn(overrides, name) ? overrides[name] : Reflect.get(target, name)),
  });
}
