import { randomUUID } from "node:crypto";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { runningCluster } from "@/lib/platform/embedded/cluster";
import { freePort } from "@/lib/platform/free-port";
import { cardNumber, newAddress } from "../tests/support/client";
import { launch, until } from "../tests/support/processes";
import { addOrg, startStack } from "../tests/support/stack";
import { crowd, declines } from "./appeal";
import { give, given } from "./donor";
import { FLOOR, startFloor } from "./floor";
import {
  alternate,
  cpuMilliseconds,
  median,
  percentile,
  rate,
  ratios,
  report,
  round,
  seconds,
  send,
  sql,
  timed,
} from "./measure";
import { texts } from "./texts";

const [ROUNDS, SECONDS, CONNECTIONS] = [5, 6, 32];

async function throughput({ stack, app, floor, newOrg, drained }) {
  const org = await newOrg();
  const backlogs: number[] = [];
  const pairs = () => rate(SECONDS, CONNECTIONS, () => give(floor.url, org, { folder: FLOOR }));
  const gifts = async (way = {}) => {
    const result = await rate(SECONDS, CONNECTIONS, () => give(app.url, org, way));
    backlogs.push(await timed(drained));
    return result;
  };
  await alternate(2, pairs, gifts);
  const [floorRates, ownRates] = await alternate(ROUNDS, pairs, gifts);
  report(
    "Whole gifts a second as the giving page sends them, over the floor's pairs",
    ratios(ownRates, floorRates),
    { atLeast: 0.65 },
    `${round(median(ownRates))} gifts, ${round(median(floorRates))} pairs; the last receipt went out ${seconds(backlogs)} after a ${SECONDS} s burst`,
  );

  const withReceipts = ownRates.map(
    (each, index) => (each * SECONDS) / (SECONDS + backlogs.slice(-ROUNDS)[index] / 1000),
  );
  report(
    "The same, counting the time until the last receipt is out",
    ratios(withReceipts, floorRates),
    { atLeast: 0.55 },
    `${round(median(withReceipts))} gifts; the floor never runs its jobs`,
  );

  const byRoute = () => gifts({ byRoute: true });
  await byRoute();
  const [pageRates, routeRates] = await alternate(3, gifts, byRoute);
  report(
    "Whole gifts a second by the donate route, over the giving page's",
    ratios(routeRates, pageRates),
    {},
    `${round(median(routeRates))} over ${round(median(pageRates))}`,
  );

  await org.merchant.control("requests", {}, "DELETE");
  const parts = { "web and worker": app.pid, PostgreSQL: runningCluster(stack.dir).pid };
  const [before, first] = [Object.values(parts).map(cpuMilliseconds), given()];
  await gifts();
  const costs = Object.entries(parts).map(
    ([name, pid], index) => `${name} ${round((cpuMilliseconds(pid) - before[index]) / (given() - first))} ms`,
  );
  report(
    "Gateway calls for a one-time gift",
    [(await org.merchant.requests()).length / (given() - first)],
    { atMost: 2 },
    `processor time for each gift, its receipt included: ${costs.join(", ")}`,
  );
}

/** The built checkout in BENCH_AGAINST, with a database of its own on the same server. */
async function startOther(stack) {
  await sql(stack.env.DATABASE_URL, "CREATE DATABASE other");
  const origin = stack.env.GATEWAY_ALLOWED_ORIGINS;
  const env = {
    ...stack.env,
    // The only name that the first release knows.
    SYNTCH_ALLOWED_ORIGINS: origin,
    PROGRAM: resolve(process.env.BENCH_AGAINST, "bin/almoner.mjs"),
    DATABASE_URL: stack.env.DATABASE_URL.replace(/postgres$/, "other"),
    PORT: String(await freePort()),
  };
  const app = await stack.startApp(env);
  const org = await addOrg(env, origin, `${origin}/api`);
  await org.merchant.control("settings", { latencyMs: 300 });
  return { stop: app.stop, give: () => give(app.url, org, { folder: process.env.BENCH_AGAINST }) };
}

async function latency({ stack, app, newOrg, simulator, drained }) {
  const org = await newOrg();
  await org.merchant.control("settings", { latencyMs: 300 });
  const json = { accept: "application/json" };
  const headers = {
    ...json,
    authorization: `Bearer ${JSON.parse(await send(simulator.url, "/api/Authenticate", org.merchant.credentials, json)).BearerToken}`,
  };
  const direct = async () => {
    const { Token } = JSON.parse(
      await send(
        simulator.url,
        `/api/merchants/${org.merchant.credentials.merchantKey}/tokens/cards`,
        { CardNumber: cardNumber(0), ExpirationDate: "1230" },
        headers,
      ),
    );
    await send(
      simulator.url,
      "/api/v2/transactions/bcp",
      { TransactionType: "Sale", Token, InvoiceData: { TotalAmount: 25 } },
      headers,
    );
  };
  // Gifts start on a fixed schedule, whether or not the earlier ones have finished.
  const paced = (task) => () =>
    drained().then(() =>
      Promise.all(Array.from({ length: 300 }, (_, index) => sleep(index * 50).then(() => timed(task)))),
    );
  const other = process.env.BENCH_AGAINST ? await startOther(stack) : null;
  const givers = [() => give(app.url, org), ...(other ? [other.give] : [])].map(paced);
  await alternate(2, ...givers);
  // A round's p99 is its third slowest gift, so one stall decides it.
  const [gateway, own, others] = await alternate(9, paced(direct), ...givers);
  await other?.stop();
  for (const [name, share, atMost] of [
    ["p50", 0.5, 1.1],
    ["p99", 0.99, 1.35],
  ]) {
    const [tops, bottoms] = [own, gateway].map((runs) => runs.map((times) => percentile(times, share)));
    report(
      `A gift's time over the gateway's own, ${name}`,
      ratios(tops, bottoms),
      { atMost },
      `${round(median(tops))} ms over ${round(median(bottoms))} ms, at 20 gifts a second`,
    );
    const theirs = others?.map((times) => percentile(times, share));
    if (theirs)
      report(
        "The same, over the other checkout's",
        ratios(tops, theirs),
        { atMost: 1 },
        `${round(median(theirs))} ms there`,
      );
  }
}

/** One, two and four web processes on one database. No worker runs, so no receipt is sent meanwhile. */
async function processes({ stack, app, newOrg, drained }) {
  const org = await newOrg();
  await app.stop();
  const webs = [];
  for (let count = 0; count < 4; count++)
    webs.push(await stack.startApp({ PORT: String(await freePort()) }, ["--role", "web"]));
  const spent = () => [
    webs.reduce((sum, { pid }) => sum + cpuMilliseconds(pid), 0),
    cpuMilliseconds(runningCluster(stack.dir).pid),
  ];
  const over = (count: number) => async () => {
    const [before, first] = [spent(), given()];
    const perSecond = await rate(SECONDS, CONNECTIONS, () => give(webs[given() % count].url, org));
    return { perSecond, costs: spent().map((ms, index) => (ms - before[index]) / (given() - first)) };
  };
  const counts = [1, 2, 4];
  await alternate(3, over(4));
  const runs = await alternate(3, ...counts.map(over));
  const rates = runs.map((each) => each.map(({ perSecond }) => perSecond));
  for (const [index, count] of counts.entries()) {
    const cost = (part: number) => round(median(runs[index].map(({ costs }) => costs[part])));
    report(
      `Gifts a second with ${count} web processes, over one's`,
      ratios(rates[index], rates[0]),
      {},
      `${round(median(rates[index]))} gifts; processor time for each: web ${cost(0)} ms, PostgreSQL ${cost(1)} ms`,
    );
  }
  await Promise.all(webs.map((web) => web.stop()));
  Object.assign(app, await stack.startApp());
  await drained();
}

async function page({ app, floor, newOrg, drained }) {
  const path = `/give/${(await newOrg()).slug}`;
  const scriptBytes = async (origin, route) => {
    const html = String(await send(origin, route)).replace(/<script[^>]* noModule[^>]*>/g, "");
    const files = [...new Set(html.match(/\/_next\/static\/[\w/.~-]+\.js/g))];
    return (await Promise.all(files.map((file) => send(origin, file)))).reduce(
      (sum, bytes) => sum + gzipSync(bytes).length,
      0,
    );
  };
  const [own, empty] = [await scriptBytes(app.url, path), await scriptBytes(floor.url, "/")];
  report(
    "The giving page's JavaScript, over an empty page's",
    [own / empty],
    { atMost: 1.31 },
    `${round(own / 1000)} kB over ${round(empty / 1000)} kB, gzipped`,
  );

  await drained();
  const load = (turnSeconds: number, origin: string, route: () => string) => () =>
    rate(turnSeconds, CONNECTIONS, () =>
      send(origin, route(), undefined, { "accept-encoding": "gzip", "x-forwarded-for": newAddress() }),
    );
  const pages = [load(4, floor.url, () => "/"), load(4, app.url, () => path)];
  await alternate(2, ...pages);
  const [emptyRates, ownRates] = await alternate(ROUNDS, ...pages);
  report(
    "The giving page's requests a second, over an empty dynamic page's",
    ratios(ownRates, emptyRates),
    { atLeast: 0.5 },
    `${round(median(ownRates))} over ${round(median(emptyRates))}`,
  );
  // Short turns, since the machine drifts by more in seconds than these two may differ.
  const [plainRates, trackedRates] = await alternate(
    31,
    load(0.5, app.url, () => path),
    load(0.5, app.url, () => `${path}?utm_source=news&utm_medium=email&fbclid=${randomUUID()}`),
  );
  report(
    "A link with tracking parameters, over the plain page's rate",
    ratios(trackedRates, plainRates),
    { atLeast: 0.9 },
    `${round(median(trackedRates))} over ${round(median(plainRates))}`,
  );
}

export const GIVING = { throughput, latency, crowd, declines, texts, page, processes };

/** One `almoner start` with its defaults, the floor, and the simulator in a process of its own. */
export async function measureGiving(names: string[]) {
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const stack = await startStack({
    SYNTCH_TIMEOUT_MS: "",
    GATEWAY_ALLOWED_ORIGINS: origin,
    NODE_FLAGS: process.env.BENCH_NODE_FLAGS,
  });
  const others = [];
  try {
    others.push(
      await launch({ PORT: String(port) }, ["simulator"], `${stack.dir}/simulator.log`, "/"),
      await startFloor(stack),
    );
    const dueJobs = () =>
      sql(
        stack.env.DATABASE_URL,
        "SELECT FROM graphile_worker.jobs WHERE task_identifier IN ('send-mail', 'send-text', 'verify-gateway') LIMIT 1",
      );
    const drained = () =>
      until(async () => (await sleep(200), await dueJobs()).length === 0, "the queue", 300_000);
    const newOrg = () => addOrg(stack.env, origin, `${origin}/api`).then((org) => drained().then(() => org));
    const context = {
      stack,
      simulator: others[0],
      floor: others[1],
      app: await stack.startApp(),
      drained,
      newOrg,
    };
    for (const name of names) await GIVING[name](context);
  } finally {
    await Promise.all(others.map((other) => other.stop()));
    await stack.stop();
  }
}
