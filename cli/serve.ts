import { prepareDatabase } from "@/lib/backup/prepare-database";
import { checkHealth } from "@/lib/hosting/health/check-health";
import type { Problem } from "@/lib/hosting/health/problem";
import { startWatching } from "@/lib/hosting/health/watch";
import { log } from "@/lib/platform/log";
import type { Service } from "@/lib/platform/service";
import { openInstallation } from "./installation";
import { stopSignal } from "./signals";

/** Backs up and migrates, starts the services in order, and on a signal stops them in the opposite order. */
export async function serve(
  starters: (() => Promise<Service>)[],
  onStarted: (problems: Problem[]) => void,
): Promise<void> {
  const stopping = stopSignal();
  const interruption = new AbortController();
  void stopping.then(() => interruption.abort(new Error("It was stopped")));
  // Ending the process over a library's stray promise would cut off the charges that are under way.
  process.on("unhandledRejection", (err) => log().error({ err }, "A failure was not handled"));
  const installation = await openInstallation();
  const services: Service[] = [];
  try {
    await prepareDatabase({
      progress: (news) => log().info(news),
      warn: (news) => log().warn(news),
      stop: interruption.signal,
    });
    for (const start of starters) services.unshift(await start());
    const problems = await checkHealth();
    services.push(startWatching(problems));
    onStarted(problems);
    const failures = services.map(({ ended }) =>
      ended.then((cause) =>
        Promise.reject(new Error(`A service stopped by itself. ${cause ?? "The log above says why."}`)),
      ),
    );
    await Promise.race([stopping, ...failures]);
    log().info("Stopping, once the work in hand is finished");
  } finally {
    for (const service of services) await service.stop();
    await installation.close();
  }
}
