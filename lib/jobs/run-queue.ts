import { Logger, run, type RunnerOptions } from "graphile-worker";
import { closeMail } from "@/lib/messages/mail/by-smtp";
import { sendWhatWaited } from "@/lib/messages/outbox/messages";
import { createPool, isDirect } from "@/lib/platform/db";
import { log } from "@/lib/platform/log";
import type { Service } from "@/lib/platform/service";
import { fullLanes } from "./lanes";
import { patientPool } from "./patient-pool";
import { MAIL_TASKS, TASKS } from "./tasks";
import { requeueUnfinished } from "./upkeep";

/** After finding little to do they let this long pass, however often they are woken. */
const REST_MS = 100;

/** Jobs are fetched, and marked as done, up to `size` at a time. Any not started within `ttl` ms are given back. */
function inBatches(size: number, ttl: number): RunnerOptions["preset"] {
  const refetchDelay = { durationMs: REST_MS, threshold: size - 1, maxAbortThreshold: Infinity };
  return { worker: { localQueue: { size, ttl, refetchDelay }, completeJobBatchDelay: REST_MS } };
}

export async function runQueue(): Promise<Service> {
  // A pool of its own, so that polling never takes a connection from a gift. Left to its statistics, which lag
  // behind a burst, PostgreSQL would sort the whole queue to find the next job.
  const ownPool = createPool(5, ["enable_seqscan", "enable_sort"]);
  const stopping = new AbortController();
  const pgPool = patientPool(ownPool, stopping.signal);
  const logger = new Logger(() => (level, message) => {
    // Both are small on purpose: tasks don't use the pool, and a large batch would overfill a lane.
    if (["error", "warning"].includes(level) && !/maxPoolSize|job batch size/.test(message))
      log().warn(message);
  });
  // This may be the restart of a worker that was killed a moment ago.
  await requeueUnfinished(0);
  // Or the restart that follows a correction of the mail settings.
  await sendWhatWaited();
  // A wake-up that comes during a rest is lost, and PgBouncer may pass none on, so polling is frequent.
  const common = {
    pgPool,
    logger,
    noHandleSignals: true,
    noPreparedStatements: !isDirect(),
    pollInterval: 2 * REST_MS,
    parsedCronItems: [],
  };
  const runners = [
    await run({
      ...common,
      taskList: TASKS,
      concurrency: 16,
      preset: inBatches(4, 1000),
      forbiddenFlags: fullLanes,
    }),
    // Mail has its own places, so a mail server that is down holds up nothing else.
    await run({
      ...common,
      taskList: MAIL_TASKS,
      concurrency: 5,
      preset: inBatches(20, 60_000),
    }),
  ];
  return {
    ended: Promise.race(runners.map((runner) => runner.promise)),
    async stop() {
      stopping.abort();
      await Promise.all(
        runners.map((runner) =>
          runner.stop().catch((err: unknown) => log().warn({ err }, "The worker did not stop cleanly")),
        ),
      );
      closeMail();
      await ownPool.end();
    },
  };
}
