import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { query, sql } from "./db";
import { inLine } from "./in-line";
import { log } from "./log";

/** How long the work of a killed process stays blocked. A living holder renews well before then. */
const LEASE_SECONDS = 15;
const RENEW_MS = 3000;
const POLL_MS = 100;

export const BUSY = Symbol.for("almoner.busy");

async function take(key: string, holder: string): Promise<boolean> {
  const rows = await query(sql`
    INSERT INTO leases (key, holder, expires_at)
    VALUES (${key}, ${holder}, now() + make_interval(secs => ${LEASE_SECONDS}))
    ON CONFLICT (key) DO UPDATE SET holder = excluded.holder, expires_at = excluded.expires_at
      WHERE leases.holder = excluded.holder OR leases.expires_at < now()
    RETURNING 1`);
  return rows.length > 0;
}

/**
 * Lets one caller at a time, in any process, do a piece of work that includes gateway calls. Unlike a lock, it
 * holds no transaction or connection meanwhile. Gives BUSY when another process kept the lease past `waitMs`.
 */
export function withLease<T>(key: string, work: () => Promise<T>, waitMs = 60_000): Promise<T | typeof BUSY> {
  const deadline = Date.now() + waitMs;
  return inLine(`lease:${key}`, async () => {
    const holder = randomUUID();
    while (!(await take(key, holder))) {
      if (Date.now() >= deadline) return BUSY;
      await sleep(POLL_MS);
    }
    const warn = (err: unknown): void => log().warn({ err, key }, "Could not update a lease");
    const mine = sql`key = ${key} AND holder = ${holder}`;
    const renew = sql`UPDATE leases SET expires_at = now() + make_interval(secs => ${LEASE_SECONDS}) WHERE ${mine}`;
    const renewal = setInterval(() => query(renew).catch(warn), RENEW_MS);
    try {
      return await work();
    } finally {
      clearInterval(renewal);
      await query(sql`DELETE FROM leases WHERE ${mine}`).catch(warn);
    }
  });
}
