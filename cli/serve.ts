import type { Service } from "@/lib/jobs/worker";
import { log } from "@/lib/platform/log";
import { migrate } from "@/lib/platform/migrate";
import { openInstallation } from "./installation";
import { stopSignal } from "./signals";

/** Migrates, starts the services in order, and on a signal stops them in the opposite order. */
export async function serve(starters: (() => Promise<Service>)[], onReady: () => void): Promise<void> {
  const stopping = stopSignal();
  // Ending the process over a library's stray promise would cut off the charges that are under way.
  process.on("unhandledRejection", (err) => log().error({ err }, "A failure was not handled"));
  const installation = await openInstallation();
  const services: Service[] = [];
  try {
    await migrate();
    for (const start of starters) services.unshift(await start());
    onReady();
    const failures = services.map(({ ended }) =>
      ended.then((cause) => Promise.reject(new Error(`A service stopped by itself. ${cause ?? ""}`))),
    );
    await Promise.race([stopping, ...failures]);
    log().info("Stopping, once the work in hand is finished");
  } finally {
    for (const service of services) await service.stop();
    await installation.close();
  }
}
