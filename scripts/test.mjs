// Installs, builds, finds or installs Chromium, PgBouncer and PostgreSQL, runs every test, and ends with the count of them all.
import { existsSync, rmSync } from "node:fs";
import { findChromium } from "./chromium.mjs";
import { findPgBouncer } from "./pgbouncer.mjs";
import { providePostgres } from "./postgres.mjs";
import { readIfThere, root, run, tryRun } from "./run.mjs";

process.chdir(root);
run(process.execPath, ["scripts/ready.mjs"]);

function installByApt(name) {
  return (
    process.getuid?.() === 0 &&
    existsSync("/etc/debian_version") &&
    tryRun("apt-get", ["update", "-qq"]) === 0 &&
    tryRun("apt-get", ["install", "-y", "-qq", name], { DEBIAN_FRONTEND: "noninteractive" }) === 0
  );
}

const { chromium } = await import("@playwright/test");
const hasChromium = findChromium() || existsSync(chromium.executablePath()) || installByApt("chromium");
if (!hasChromium && tryRun("playwright", ["install", "chromium"]) !== 0) {
  console.error("Chromium could not be installed. Install it, or set CHROMIUM_PATH.");
  process.exit(1);
}
if (!findPgBouncer() && !installByApt("pgbouncer"))
  console.error("PgBouncer is not installed, so its two tests are skipped.");
providePostgres();

rmSync("test-results", { recursive: true, force: true });
const statuses = [
  tryRun(
    "vitest",
    ["run", "--reporter=default", "--reporter=json", "--outputFile=test-results/vitest.json"],
    { TO_STDOUT: "1" },
  ),
  tryRun("playwright", ["test", "--reporter=list,json"], {
    TO_STDOUT: "1",
    PLAYWRIGHT_JSON_OUTPUT_NAME: "test-results/playwright.json",
  }),
];

const [vitest, playwright] = ["vitest", "playwright"].map((name) =>
  JSON.parse(readIfThere(`test-results/${name}.json`) ?? "{}"),
);
const passed = (vitest.numPassedTests ?? 0) + (playwright.stats?.expected ?? 0);
// A runner that fails outside any test still counts as one failure.
const failed = [vitest.numFailedTests, playwright.stats?.unexpected].reduce(
  (sum, count, index) => sum + (count || Number(statuses[index] !== 0)),
  0,
);
console.log(`\n${passed} passed, ${failed} failed`);
process.exit(failed === 0 && passed > 0 ? 0 : 1);
