// Installs, builds, finds or installs Chromium, PgBouncer and PostgreSQL, runs the tests, and ends with the count of them all.
// With --quick, it runs the quick tier.
import { existsSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { findChromium } from "./chromium.mjs";
import { findPgBouncer } from "./pgbouncer.mjs";
import { providePostgres } from "./postgres.mjs";
import { readIfThere, root, run, tryRun, tryRunAlongside } from "./run.mjs";
import { EVERYTHING, QUICK } from "./test-plan.mjs";

process.chdir(root);
run(process.execPath, ["scripts/ready.mjs"]);
run(process.execPath, ["scripts/system-packages.mjs"]);

const { chromium } = await import("@playwright/test");
const hasChromium = findChromium() || existsSync(chromium.executablePath());
if (!hasChromium && tryRun("playwright", ["install", "chromium"]) !== 0) {
  console.error("Chromium could not be installed. Install it, or set CHROMIUM_PATH.");
  process.exit(1);
}
if (!findPgBouncer()) console.error("PgBouncer is not installed, so its two tests are skipped.");
providePostgres();

/** One more than the cores, since each part waits now and then. Many more would set off the gateway's short timeout. */
const LANES = availableParallelism() + 1;
/** With room for young objects, V8 collects garbage far less often. */
const ENV = { TO_STDOUT: "1", NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ""} --max-semi-space-size=64` };

/** A runner that fails outside any test still counts as one failure. */
const tally = (status, passed = 0, failed = 0) => ({ passed, failed: failed || Number(status !== 0) });
const reportFile = (name) => `test-results/${name}.json`;
const report = (name) => JSON.parse(readIfThere(reportFile(name)) ?? "{}");

const RUNNERS = {
  tsc: async (_, args) => tally(await tryRunAlongside("tsc", args, ENV)),
  async vitest(name, args) {
    const reporting = ["--reporter=default", "--reporter=json", `--outputFile=${reportFile(name)}`];
    const status = await tryRunAlongside("vitest", ["run", ...args, ...reporting], ENV);
    const { numPassedTests, numFailedTests } = report(name);
    return tally(status, numPassedTests, numFailedTests);
  },
  async playwright(name, args) {
    const reporting = ["--reporter=list,json", `--output=test-results/${name}`];
    const env = { ...ENV, PLAYWRIGHT_JSON_OUTPUT_NAME: reportFile(name) };
    const status = await tryRunAlongside("playwright", ["test", ...args, ...reporting], env);
    const { stats } = report(name);
    return tally(status, stats?.expected, stats?.unexpected);
  },
};

const waiting = [...(process.argv.includes("--quick") ? QUICK : EVERYTHING)];
const results = [];
async function lane() {
  while (waiting.length > 0) {
    const { name, runner, args } = waiting.shift();
    const start = performance.now();
    const counts = await RUNNERS[runner](name, args);
    results.push({ name, ...counts, seconds: Math.round((performance.now() - start) / 1000) });
  }
}
rmSync("test-results", { recursive: true, force: true });
await Promise.all(Array.from({ length: LANES }, lane));

console.table(results);
const [passed, failed] = ["passed", "failed"].map((name) =>
  results.reduce((sum, each) => sum + each[name], 0),
);
console.log(`\n${passed} passed, ${failed} failed`);
process.exit(failed === 0 && passed > 0 ? 0 : 1);
