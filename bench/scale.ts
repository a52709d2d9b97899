import { execFile, spawn } from "node:child_process";
import { promisify } from "node:util";
import { record } from "@/simulator/syntch/state";
import { childEnv } from "../tests/support/processes";
import { openDashboard, PAGES, timePage } from "./dashboard-pages";
import { importOnce } from "./import-once";
import { alternate, peakMegabytes, report, round, sql } from "./measure";
import { postSeeded, seedDeposits, seedGifts } from "./seed";
import { newOrg, reportRuns, reportTimes, withSizes } from "./sizes";

async function operation(stack, ...args: unknown[]) {
  const env = childEnv({
    ...stack.env,
    LOG_LEVEL: "silent",
    NODE_FLAGS: "--import=tsx --conditions=react-server",
  });
  return Number(
    (await promisify(execFile)(process.execPath, ["bench/operation.ts", ...args.map(String)], { env }))
      .stdout,
  );
}

/** `almoner export`, timed from its first byte so that start-up doesn't flatter the ratio. */
async function exportOnce({ env, org, size }) {
  const child = spawn(process.execPath, ["bin/almoner.mjs", "export", org.slug], {
    env: childEnv(env),
    stdio: ["ignore", "pipe", "inherit"],
  });
  let [lines, megabytes, start] = [0, 0, 0];
  for await (const chunk of child.stdout) {
    start ||= performance.now();
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines += 1;
    if (lines < size * 0.995) megabytes = peakMegabytes(child.pid);
  }
  if (lines !== size + 1) throw new Error(`The export had ${lines} lines.`);
  return { ms: performance.now() - start, megabytes };
}

const dashboard = () =>
  withSizes([100_000, 1_000_000], async (stacks) => {
    for (const stack of stacks) {
      const org = (stack.org = await newOrg(stack));
      await seedGifts(stack.env.DATABASE_URL, org, { count: stack.size, days: 3 * 365, roundAmounts: true });
      await seedDeposits(stack.env.DATABASE_URL);
      await postSeeded(stack);
      await operation(stack, "fold", org.id);
      Object.assign(stack, await openDashboard(stack));
    }
    for (const [name, [, , atMost = 2]] of Object.entries(PAGES))
      reportTimes(
        `${name}, at 1,000,000 gifts over 100,000`,
        await timePage(name, PAGES[name], stacks),
        atMost,
      );
    const exports = await alternate(2, ...stacks.map((stack) => () => exportOnce(stack)));
    reportRuns("The export, at 1,000,000 gifts over 100,000", exports);
  });

const batches = () =>
  withSizes([10_000, 100_000], async (stacks) => {
    for (const stack of stacks) {
      const org = (stack.org = await newOrg(stack));
      await seedGifts(stack.env.DATABASE_URL, org, {
        count: stack.size,
        days: 1,
        giftsPerContract: Infinity,
      });
      const [{ prefix }] = await sql(
        stack.env.DATABASE_URL,
        "SELECT reference_prefix AS prefix FROM organizations",
      );
      const merchant = Object.assign(stack.world.merchants[org.merchant.credentials.merchantKey], {
        lastKey: 0,
      });
      for (let n = 1; n <= stack.size; n++)
        record(merchant, {
          type: "Sale",
          cents: 1000 + (n % 9000),
          invoiceNumber: prefix + n,
          last4: "1111",
        });
    }
    reportTimes(
      "The daily comparison, at 100,000 gifts over 10,000",
      await alternate(3, ...stacks.map((stack) => () => operation(stack, "compare", stack.org.id))),
      12,
    );
    for (const { env } of stacks)
      if ((await sql(env.DATABASE_URL, "SELECT FROM attention_items")).length > 0)
        throw new Error("The comparison raised false alarms.");
  });

const contracts = () =>
  withSizes([10_000], async ([stack]) => {
    const org = await newOrg(stack);
    await seedGifts(stack.env.DATABASE_URL, org, { count: stack.size, days: 1, giftsPerContract: 1 });
    const merchant = Object.assign(stack.world.merchants[org.merchant.credentials.merchantKey], {
      lastKey: 100_000,
    });
    const today = new Date().toISOString().slice(0, 10);
    // Otherwise those that bill would look as if their day had been moved, and be read again.
    await sql(
      stack.env.DATABASE_URL,
      "UPDATE recurring_gifts SET start_date = $1, next_charge_date = $1 WHERE subscription_id::int % 100 = 0",
      [today],
    );
    for (let key = 1; key <= stack.size; key++) {
      const terms = {
        token: "token",
        cents: 2500,
        period: "Month",
        interval: 1,
        active: true,
        startDate: key % 100 === 0 ? today : "2099-01-01",
      };
      merchant.contracts[key] = {
        key,
        customerKey: key,
        ...terms,
        cycle: 0,
        failures: 0,
        bills: 0,
        billedCents: 0,
      };
    }
    await org.merchant.control("clock", { days: 0 });
    const ms = await operation(stack, "sync", org.id);
    const calls = (await org.merchant.requests()).filter(({ call }) => call !== "authenticate").length;
    const recorded = (await sql(stack.env.DATABASE_URL, "SELECT FROM donations WHERE source = 'renewal'"))
      .length;
    if (recorded !== 100) throw new Error(`${recorded} renewals were recorded.`);
    report(
      "Gateway calls to sync 10,000 contracts of which 100 billed",
      [calls],
      { atMost: 200 },
      `100 pages and 100 renewals, in ${round(ms)} ms`,
    );
  });

/** `almoner statements`, timed from its first line of progress. */
async function printOnce({ env, org, dir, size }) {
  const args = ["bin/almoner.mjs", "statements", org.slug, "--year", "2020", "--out", `${dir}/all.pdf`];
  const child = spawn(process.execPath, args, { env: childEnv(env), stdio: ["ignore", "ignore", "pipe"] });
  let [last, megabytes, start] = ["", 0, 0];
  for await (const chunk of child.stderr) {
    start ||= performance.now();
    last = String(chunk);
    megabytes = peakMegabytes(child.pid);
  }
  if (!last.includes(`${size} of ${size}`)) throw new Error(`The statements ended with: ${last}`);
  return { ms: performance.now() - start, megabytes };
}

const statements = () =>
  withSizes([500, 5000], async (stacks) => {
    for (const stack of stacks) {
      stack.org = await newOrg(stack);
      await seedGifts(stack.env.DATABASE_URL, stack.org, {
        count: 10 * stack.size,
        days: 1,
        giftsPerContract: Infinity,
      });
      await sql(
        stack.env.DATABASE_URL,
        "UPDATE donations SET mode = 'production', gift_date = '2020-06-07'; ANALYZE",
      );
    }
    reportRuns(
      "One PDF of 5,000 statements over 500",
      await alternate(3, ...stacks.map((stack) => () => printOnce(stack))),
    );
  });

const imports = async () =>
  reportRuns(
    "Import, at 1,000,000 rows over 100,000",
    await alternate(
      2,
      () => importOnce(100_000),
      () => importOnce(1_000_000),
    ),
  );

export const SCALE = { dashboard, batches, imports, contracts, statements };
