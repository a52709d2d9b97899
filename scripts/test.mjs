// Installs, builds, finds or installs Chromium, PgBouncer and PostgreSQL, runs every test, and ends with the count of them all.
import { existsSync, readdirSync, rmSync } from "node:fs";
import { findChromium } from "./chromium.mjs";
import { findPgBouncer } from "./pgbouncer.mjs";
import { providePostgres } from "./postgres.mjs";
import { readIfThere, root, run, tryRun, tryRunAlongside } from "./run.mjs";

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

/** A runner that fails outside any test still counts as one failure. */
const tally = (status, passed = 0, failed = 0) => ({ passed, failed: failed || Number(status !== 0) });
const report = (file) => JSON.parse(readIfThere(file) ?? "{}");

async function runVitest(name, selection) {
  const file = `test-results/${name}.json`;
  const args = ["run", ...selection, "--reporter=default", "--reporter=json", `--outputFile=${file}`];
  const status = await tryRunAlongside("vitest", args, { TO_STDOUT: "1" });
  const { numPassedTests, numFailedTests } = report(file);
  return tally(status, numPassedTests, numFailedTests);
}

async function runPlaywright() {
  const file = "test-results/playwright.json";
  const env = { TO_STDOUT: "1", PLAYWRIGHT_JSON_OUTPUT_NAME: file };
  const status = await tryRunAlongside("playwright", ["test", "--reporter=list,json"], env);
  const { stats } = report(file);
  return tally(status, stats?.expected, stats?.unexpected);
}

const files = readdirSync("tests", { recursive: true })
  .map((name) => `tests/${name}`)
  .filter((file) => file.endsWith(".test.ts"));
const drills = files.filter((file) => /^tests\/(drill|lifetime)\//.test(file));
const installations = files.filter((file) => readIfThere(file).includes("support/installation"));
const rest = files.filter((file) => !drills.includes(file) && !installations.includes(file));

// Longest first, two at a time.
const waiting = [
  // In one process, so that the library is loaded and warmed up once.
  () => runVitest("shared", ["--no-isolate", ...rest]),
  () => runVitest("installations", installations),
  runPlaywright,
  ...drills.map((file, index) => () => runVitest(`drill-${index}`, [file])),
];
const tallies = [];
async function lane() {
  while (waiting.length > 0) tallies.push(await waiting.shift()());
}
rmSync("test-results", { recursive: true, force: true });
await Promise.all([lane(), lane()]);

const [passed, failed] = ["passed", "failed"].map((name) =>
  tallies.reduce((sum, each) => sum + each[name], 0),
);
console.log(`\n${passed} passed, ${failed} failed`);
process.exit(failed === 0 && passed > 0 ? 0 : 1);
