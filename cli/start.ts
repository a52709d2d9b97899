import type { ProblemKind } from "@/lib/hosting/health/problem";
import { startWorker } from "@/lib/jobs/worker";
import { env } from "@/lib/platform/env";
import { log } from "@/lib/platform/log";
import { startWeb } from "@/server/web";
import { serve } from "./serve";

const KEEP_GIFTS_OUT: ProblemKind[] = ["database", "standby", "keys"];

export function start({ role }: { role?: "web" | "worker" }): Promise<void> {
  const starters = [
    ...(role === "web" ? [] : [startWorker]),
    ...(role === "worker" ? [] : [() => startWeb(false)]),
  ];
  return serve(starters, (problems) => {
    const [subject, place] =
      role === "worker" ? ["Almoner's worker", ""] : ["Almoner", ` at ${env().APP_URL}`];
    const hindrance = problems.find(({ kind }) => KEEP_GIFTS_OUT.includes(kind));
    if (hindrance) log().error(`${subject} has started${place}, but has a problem. ${hindrance.summary}`);
    else log().info(`${subject} is ready${place}`);
  });
}
