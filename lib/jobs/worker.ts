import { nightlyBackups } from "@/lib/backup/nightly";
import { watchClock } from "@/lib/hosting/clock/watch-clock";
import { reportWorker } from "@/lib/hosting/health/check-worker";
import { pause, repeat, type Service } from "@/lib/platform/service";
import { installationState } from "@/lib/platform/standby";
import { runQueue } from "./run-queue";
import { queueDueTasks } from "./scheduler";
import { SCHEDULED } from "./tasks";

const TICK_MS = 10_000;
const WAITING_POLL_MS = 250;

/** Works the queue, keeps the schedule, and makes the nightly backups. */
async function startWorking(): Promise<Service> {
  const stopping = new AbortController();
  const { signal } = stopping;
  const recoverIfClockWentBack = watchClock();
  const tick = async (): Promise<void> => {
    // First, since it goes by when a worker last reported.
    await recoverIfClockWentBack();
    await reportWorker();
    await queueDueTasks(SCHEDULED);
  };
  // Once before the queue runs, so that a worker which has started is one that has reported.
  await tick();
  const queue = await runQueue();
  const loops = [
    repeat(TICK_MS, signal, "Could not queue the scheduled tasks", tick),
    repeat(TICK_MS, signal, "Could not record a backup", nightlyBackups(signal)),
  ];
  return {
    ended: queue.ended,
    async stop() {
      stopping.abort();
      await Promise.all([...loops, queue.stop()]);
    },
  };
}

/** Only reports that it is there. False when it was stopped first. */
async function waitUntilActive(signal: AbortSignal): Promise<boolean> {
  const waiting = new AbortController();
  const reports = repeat(TICK_MS, waiting.signal, "Could not report that the worker runs", reportWorker);
  let isActive = false;
  while (!isActive && (await pause(WAITING_POLL_MS, signal)))
    // A restore may be making the tables anew.
    isActive = (await installationState().catch(() => undefined)) === "active";
  waiting.abort();
  await reports;
  return isActive;
}

/** It does nothing on a standby, nor while the installation is empty, since a restore may be about to fill it. */
export async function startWorker(): Promise<Service> {
  if ((await installationState()) === "active") return startWorking();
  await reportWorker();
  const stopping = new AbortController();
  const working = waitUntilActive(stopping.signal).then((isActive) =>
    isActive ? startWorking() : undefined,
  );
  return {
    ended: working.then((service) => service?.ended),
    async stop() {
      stopping.abort();
      await (await working.catch(() => undefined))?.stop();
    },
  };
}
