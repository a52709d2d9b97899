import { Logger, run } from "graphile-worker";
import { closeMail } from "@/lib/mail/deliver";
import { createPool } from "@/lib/platform/db";
import { log } from "@/lib/platform/log";
import { fullLanes } from "./lanes";
import { CRONTAB, TASKS } from "./tasks";
import { requeueUnfinished } from "./upkeep";

const CONCURRENCY = 16;

export interface Service {
  /** Resolves once the work in hand is finished. */
  stop(): Promise<void>;
  /** Settles if the service ends by itself. */
  ended: Promise<unknown>;
}

export async function startWorker(): Promise<Service> {
  // A pool of its own, so that polling for jobs never takes a connection from a gift.
  const pgPool = createPool(4);
  const logger = new Logger(() => (level, message) => {
    // The pool is small on purpose: tasks don't use it.
    if (["error", "warning"].includes(level) && !message.includes("maxPoolSize")) log().warn(message);
  });
  await requeueUnfinished();
  const runner = await run({
    pgPool,
    logger,
    concurrency: CONCURRENCY,
    noHandleSignals: true,
    taskList: TASKS,
    crontab: CRONTAB,
    forbiddenFlags: fullLanes,
  });
  return {
    ended: runner.promise,
    async stop() {
      await runner.stop().catch((err: unknown) => log().warn({ err }, "The worker did not stop cleanly"));
      closeMail();
      await pgPool.end();
    },
  };
}
