import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { runningCluster } from "@/lib/platform/embedded/cluster";
import { freePort } from "@/lib/platform/free-port";
import { cardBody, cardNumber, newAddress } from "../tests/support/client";
import { launch, until } from "../tests/support/processes";
import { addOrg, startStack } from "../tests/support/stack";
import { startFloor } from "./floor";
import {
  alternate,
  cpuMilliseconds,
  median,
  peakMegabytes,
  percentile,
  rate,
  ratios,
  report,
  round,
  send,
  sql,
  timed,
} from "./measure";

const [ROUNDS, SECONDS, CONNECTIONS] = [5, 6, 32];
let serial = 0;

/** A whole gift, from a new donor with a new card at a new address. The floor is sent the same two bodies. */
async function give(
  origin: string,
  orgId: string,
  routes = ["/api/payment/syntch-tokenize", "/api/payment/donate"],
) {
  const number = serial++;
  const headers = { "x-forwarded-for": newAddress() };
  const { token } = JSON.parse(await send(origin, routes[0], cardBody(orgId, cardNumber(number)), headers));
  const donor = { firstName: "Bench", lastName: `Donor${number}`, email: `donor${number}@example.org` };
  const { status = "succeeded" } = JSON.parse(
    await send(
      origin,
      routes[1],
      { orgId, token, amount: "25.00", idempotencyKey: `key${number}`, donor },
      headers,
    ),
  );
  if (status !== "succeeded") throw new Error(`A gift was ${status}.`);
}

async function throughput({ stack, app, floor, newOrg, drained }) {
  const org = await newOrg();
  const backlogs: number[] = [];
  const pairs = () => rate(SECONDS, CONNECTIONS, () => give(floor.url, org.id, ["/echo", "/write"]));
  const gifts = async () => {
    const result = await rate(SECONDS, CONNECTIONS, () => give(app.url, org.id));
    backlogs.push(await timed(drained));
    return result;
  };
  await alternate(2, pairs, gifts);
  const [floorRates, ownRates] = await alternate(ROUNDS, pairs, gifts);
  report(
    "Whole gifts a second, over the floor's pairs",
    ratios(ownRates, floorRates),
    { atLeast: 0.5 },
    `${round(median(ownRates))} gifts, ${round(median(floorRates))} pairs; the last receipt went out ${round(median(backlogs) / 1000)} s after a ${SECONDS} s burst`,
  );

  const withReceipts = ownRates.map(
    (each, index) => (each * SECONDS) / (SECONDS + backlogs.slice(-ROUNDS)[index] / 1000),
  );
  report(
    "The same, counting the time until the last receipt is out",
    ratios(withReceipts, floorRates),
    {},
    `${round(median(withReceipts))} gifts; the floor never runs its jobs`,
  );

  await org.merchant.control("requests", {}, "DELETE");
  const parts = { "web and worker": app.pid, PostgreSQL: runningCluster(stack.dir).pid };
  const [before, first] = [Object.values(parts).map(cpuMilliseconds), serial];
  await gifts();
  const costs = Object.entries(parts).map(
    ([name, pid], index) => `${name} ${round((cpuMilliseconds(pid) - before[index]) / (serial - first))} ms`,
  );
  report(
    "Gateway calls for a one-time gift",
    [(await org.merchant.requests()).length / (serial - first)],
    { atMost: 2 },
    `processor time for each gift, its receipt included: ${costs.join(", ")}`,
  );
}

async function latency({ app, newOrg, simulator, drained }) {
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
        { CardNumber: cardNumber(serial++), ExpirationDate: "1230" },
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
  await give(app.url, org.id);
  const [gateway, own] = await alternate(
    3,
    paced(direct),
    paced(() => give(app.url, org.id)),
  );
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
  }
}

async function crowd({ stack, newOrg }) {
  const org = await newOrg();
  await org.merchant.control("settings", { latencyMs: 2000 });
  const web = await stack.startApp({ PORT: String(await freePort()) });
  const results = await Promise.allSettled(
    Array.from({ length: 500 }, () => timed(() => give(web.url, org.id))),
  );
  const times = results.flatMap(({ value }) => value ?? []);
  report(
    "Errors among 500 donors at once, on a 2 s gateway",
    [500 - times.length],
    { atMost: 0 },
    `half were done in ${round(median(times) / 1000)} s, and all in ${round(Math.max(...times) / 1000)} s`,
  );
  report(
    "Peak megabytes of that process",
    [peakMegabytes(web.pid)],
    { atMost: 512 },
    "freshly started, serving and working the queue",
  );
  await web.stop();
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
  const load = (origin, route) => () =>
    rate(4, CONNECTIONS, () =>
      send(origin, route, undefined, { "accept-encoding": "gzip", "x-forwarded-for": newAddress() }),
    );
  await alternate(2, load(floor.url, "/"), load(app.url, path));
  const [emptyRates, ownRates] = await alternate(ROUNDS, load(floor.url, "/"), load(app.url, path));
  report(
    "The giving page's requests a second, over an empty dynamic page's",
    ratios(ownRates, emptyRates),
    { atLeast: 0.5 },
    `${round(median(ownRates))} over ${round(median(emptyRates))}`,
  );
}

export const GIVING = { throughput, latency, crowd, page };

/** One `almoner start` with its defaults, the floor, and the simulator in a process of its own. */
export async function measureGiving(names: string[]) {
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const stack = await startStack({
    SYNTCH_TIMEOUT_MS: "",
    SYNTCH_ALLOWED_ORIGINS: origin,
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
        "SELECT FROM graphile_worker.jobs WHERE task_identifier IN ('send-mail', 'verify-gateway') LIMIT 1",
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
