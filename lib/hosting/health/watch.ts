// Every process that serves watches the installation, so that whichever is left can say that the others are gone.
import { closeMail } from "@/lib/messages/mail/by-smtp";
import { log } from "@/lib/platform/log";
import { pause, type Service } from "@/lib/platform/service";
import { currentProblems } from "./check-health";
import type { Problem } from "./problem";
import { createWatchdog } from "./watchdog";

const CHECK_MS = 10_000;

/** It ends by itself, with an error, at a problem that this process must not go on with. */
export function startWatching(firstProblems: Problem[]): Service {
  const stopping = new AbortController();
  const report = createWatchdog();
  async function watch(): Promise<void> {
    for (let problems = firstProblems; ; problems = await currentProblems()) {
      const fatal = problems.find(({ isFatal }) => isFatal);
      if (fatal) throw new Error(fatal.summary);
      await report(problems).catch((err: unknown) => log().error({ err }, "Could not send an alert"));
      if (!(await pause(CHECK_MS, stopping.signal))) return;
    }
  }
  const ended = watch();
  return {
    ended,
    async stop() {
      stopping.abort();
      await ended.catch(() => undefined);
      closeMail();
    },
  };
}
