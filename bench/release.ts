// This checkout against the built one in BENCH_AGAINST, which is of a release from before the ledger.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { freePort } from "@/lib/platform/free-port";
import { almoner, childEnv } from "../tests/support/processes";
import { openDashboard, PAGES, timePage } from "./dashboard-pages";
import { give } from "./donor";
import { importOnce } from "./import-once";
import { alternate, median, peakMegabytes, report, round, sql } from "./measure";
import { countRoundTrips } from "./round-trips";
import { seedDeposits, seedGifts } from "./seed";
import { newOrg, reportRuns, reportTimes, withSizes } from "./sizes";

const THEIRS = process.env.BENCH_AGAINST ?? ".";
const programIn = (folder: string) => resolve(folder, "bin/almoner.mjs");

/** The median for one gift, which leaves out the first gift's extra work and whatever runs on a timer. */
async function roundTripsOf(folder: string) {
  const trips = [];
  await withSizes([0], async ([stack]) => {
    stack.env.PROGRAM = programIn(folder);
    const org = await newOrg(stack);
    const counter = await countRoundTrips(stack.env.DATABASE_URL);
    const app = await stack.startApp({ DATABASE_URL: counter.url }, ["--role", "web"]);
    for (let count = 0; count < 41; count++) {
      const before = counter.count();
      await give(app.url, org, { folder });
      trips.push(counter.count() - before);
    }
    await app.stop();
    counter.close();
  });
  return median(trips);
}

async function roundTrips() {
  const theirs = await roundTripsOf(THEIRS);
  const ours = await roundTripsOf(".");
  report(
    "A gift's database round trips, over the release's",
    [ours / theirs],
    { atMost: 1 },
    `${ours} and ${theirs}`,
  );
}

async function imports() {
  const timeOf = (folder: string) => async () => (await importOnce(100_000, programIn(folder))).ms;
  reportTimes(
    "An import of 100,000 rows, over the release's",
    await alternate(5, timeOf(THEIRS), timeOf(".")),
    1.25,
  );
}

/** The release makes a database, and this checkout upgrades a copy of it. Gives the copy's settings. */
async function seedAndUpgrade(stack) {
  const { DATABASE_URL: server } = stack.env;
  const urlOf = (name: string) => server.replace(/postgres$/, name);
  await sql(server, "CREATE DATABASE theirs");
  Object.assign(stack.env, { PROGRAM: programIn(THEIRS), DATABASE_URL: urlOf("theirs") });
  stack.org = await newOrg(stack);
  await seedGifts(urlOf("theirs"), stack.org, { count: stack.size, days: 3 * 365, roundAmounts: true });
  await seedDeposits(urlOf("theirs"));
  await sql(server, "CREATE DATABASE ours TEMPLATE theirs");

  const port = await freePort();
  const env = {
    ...stack.env,
    PROGRAM: programIn("."),
    DATABASE_URL: urlOf("ours"),
    PORT: String(port),
    APP_URL: `http://localhost:${port}`,
  };
  const start = performance.now();
  const child = spawn(process.execPath, [env.PROGRAM, "migrate", "--without-backup"], {
    env: childEnv(env),
    stdio: ["ignore", "ignore", "inherit"],
  });
  let megabytes = 0;
  const watch = setInterval(() => (megabytes = peakMegabytes(child.pid) || megabytes), 100);
  const [code] = await once(child, "exit");
  clearInterval(watch);
  if (code !== 0) throw new Error("The upgrade failed.");
  return { env, run: { ms: performance.now() - start, megabytes } };
}

/** Each program's own worker folds its totals, as it would within a minute. */
async function settleDown(stack, env) {
  const worker = await stack.startApp(env, ["--role", "worker"]);
  const untidy = "SELECT FROM giving_totals WHERE NOT folded UNION ALL SELECT FROM stale_spans LIMIT 1";
  while ((await sql(env.DATABASE_URL, untidy)).length > 0)
    await new Promise((wake) => setTimeout(wake, 2000));
  await worker.stop("SIGKILL");
  await sql(env.DATABASE_URL, "DELETE FROM attention_items");
  await sql(env.DATABASE_URL, "VACUUM ANALYZE");
}

/** These grow with the number of donors or of recurring gifts, and are compared only with the release. */
const MORE_PAGES = {
  Donors: [() => "/dashboard/donors", "@example.org"],
  "Recurring gifts": [() => "/dashboard/recurring", "Fund 1"],
  Funds: [() => "/dashboard/funds", "Fund 1"],
  "Needs attention": [() => "/dashboard/attention", "Needs attention"],
};

const upgrade = () =>
  withSizes([100_000, 1_000_000], async ([small, large]) => {
    const smaller = await seedAndUpgrade(small);
    const { env, run } = await seedAndUpgrade(large);
    reportRuns("The upgrade, at 1,000,000 gifts over 100,000", [[smaller.run], [run]]);
    const start = performance.now();
    const check = await almoner(env, ["check-books", large.org.slug, "--json"]);
    const seconds = round((performance.now() - start) / 1000);
    report(
      "Differences in the upgraded books",
      [check.json().differences.length],
      { atMost: 0 },
      `checked in ${seconds} s`,
    );

    for (const settings of [large.env, env]) await settleDown(large, settings);
    const dashboards = [await openDashboard(large, THEIRS), await openDashboard({ ...large, env })];
    for (const [name, page] of Object.entries({ ...PAGES, ...MORE_PAGES }))
      reportTimes(`${name}, over the release's`, await timePage(name, page, dashboards), 1.25);
    for (const { DATABASE_URL } of [large.env, env])
      await sql(
        DATABASE_URL,
        "UPDATE donations SET mode = 'production' WHERE donor_id < '1a000000-0000-0000-0000-000000000000'; ANALYZE donations",
      );
    const statements = [() => `/dashboard/statements?year=${new Date().getFullYear() - 1}`, "tatement"];
    reportTimes(
      "Statements, over the release's",
      await timePage("Statements", statements, dashboards, 1),
      1.25,
    );
  });

export const AGAINST_RELEASE = { "round-trips": roundTrips, "release-imports": imports, upgrade };
