import fc from "fast-check";
import { afterAll, vi } from "vitest";
import { flushCallLog } from "@/lib/connections/calls/call-log";
import { closeDatabase } from "@/lib/platform/db";
import { setEnv } from "@/lib/platform/env";
import { forgetShared } from "@/lib/platform/shared";
import { SETTING_NAMES } from "./settings";
import { sharedStack } from "./stack";
import { waitOutMidnight } from "./today";

await waitOutMidnight();
for (const name of SETTING_NAMES) delete process.env[name];
setEnv({ ...sharedStack().env, LOG_LEVEL: "silent" });
fc.configureGlobal({ seed: 20_261_221, numRuns: 300 });
// scripts/test.mjs runs most files in one process, so each leaves it as it found it.
afterAll(async () => {
  vi.useRealTimers().restoreAllMocks();
  forgetShared("log");
  await flushCallLog().then(closeDatabase);
});
