import { execFile, spawn } from "node:child_process";
import { createWriteStream } from "node:fs";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import { record } from "@/simulator/syntch/state";
import { callAction, signIn } from "../tests/support/client";
import { childEnv } from "../tests/support/processes";
import { PAGES } from "./dashboard-pages";
import { alternate, median, peakMegabytes, report, round, send, sql, timed } from "./measure";
import { donorName, seedDeposits, seedGifts } from "./seed";
import { newOrg, reportRuns, reportTimes, withSizes } from "./sizes";

const PASSWORD = "the benchmark's password";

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
      await operation(stack, "fold", org.id);
      const { url } = await stack.startApp({}, ["--role", "web"]);
      await callAction(url, "followLinkAction", { token: org.setupToken, password: PASSWORD });
      const { cookie } = await signIn(url, org.email, PASSWORD);
      const [deep] = await sql(
        stack.env.DATABASE_URL,
        "SELECT gave_at, id FROM donations ORDER BY gave_at OFFSET $1 LIMIT 1",
        [stack.size / 10],
      );
      const ids = (table: string) =>
        sql(stack.env.DATABASE_URL, `SELECT id FROM ${table} ORDER BY id LIMIT 1000`);
      Object.assign(stack, {
        donors: await ids("donors"),
        deposits: await ids("deposits"),
        cursor: `${deep.gave_at.getTime()}_${deep.id}`,
        open: (path) => send(url, path, undefined, { cookie }),
      });
    }
    for (const [name, [path, expected, atMost = 2]] of Object.entries(PAGES)) {
      const measures = stacks.map((stack) => async () => {
        const open = async (n) =>
          (await stack.open(path(stack, n * 37))).includes(expected) ||
          Promise.reject(new Error(`${name} lacks "${expected}".`));
        return median(
          (await alternate(1, ...Array.from({ length: 25 }, (_, n) => () => timed(() => open(n))))).flat(),
        );
      });
      await alternate(1, ...measures);
      reportTimes(`${name}, at 1,000,000 gifts over 100,000`, await alternate(5, ...measures), atMost);
    }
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

/** A donor for every ten rows. Of each hundred, two failed, one is a refund and two are halves of a split gift. */
function* exportedRows(count: number) {
  yield "Gift ID,Date,Amount,Status,Donor ID,Name,Email,Street,City,State,ZIP,Fund,Original Gift ID\n";
  for (let n = 0; n < count; n++) {
    const [place, gift] = [n % 100, n % 100 > 97 ? n - (n % 100) + 97 : n];
    const donor = (gift * 7919) % (count / 10);
    const { first, last } = donorName(donor);
    const status = place < 2 ? "Failed" : "Paid";
    const [id, amount, refunds] =
      place === 99 ? [`r${n}`, "-5.00", 1e6 + gift] : [1e6 + gift, `$${10 + (n % 900)}.50`, ""];
    yield `${id},${1 + (gift % 12)}/${1 + (gift % 28)}/${2015 + (gift % 7)},${amount},${status},${donor + 1},${first} ${last},d${donor}@example.org,${donor} Elm St,Troy,NY,12180,Fund ${n % 4},${refunds}\n`;
  }
}

/** `almoner import` into a database of its own, timed from its first line of progress. */
async function importOnce(size: number) {
  let run;
  await withSizes([size], async ([stack]) => {
    const [{ slug }, file] = [await newOrg(stack), `${stack.dir}/gifts.csv`];
    await pipeline(exportedRows(size), createWriteStream(file));
    const child = spawn(process.execPath, ["bin/almoner.mjs", "import", slug, file, "--json"], {
      env: childEnv(stack.env),
    });
    let [megabytes, start] = [0, 0];
    child.stderr.on("data", () => (start ||= performance.now()));
    const watch = setInterval(() => (megabytes = peakMegabytes(child.pid) || megabytes), 100);
    const { imported } = JSON.parse(await text(child.stdout).finally(() => clearInterval(watch)));
    if (imported !== size * 0.96) throw new Error(`${imported} gifts were imported.`);
    run = { ms: performance.now() - start, megabytes };
  });
  return run;
}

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
