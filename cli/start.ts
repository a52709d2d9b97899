import { startWorker } from "@/lib/jobs/worker";
import { env } from "@/lib/platform/env";
import { log } from "@/lib/platform/log";
import { startWeb } from "@/server/web";
import { serve } from "./serve";

export function start({ role }: { role?: "web" | "worker" }): Promise<void> {
  const starters = [
    ...(role === "web" ? [] : [startWorker]),
    ...(role === "worker" ? [] : [() => startWeb(false)]),
  ];
  return serve(starters, () =>
    log().info(role === "worker" ? "Almoner's worker is ready" : `Almoner is ready at ${env().APP_URL}`),
  );
}
