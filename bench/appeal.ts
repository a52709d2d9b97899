// Everybody gives in the same moment.
import { freePort } from "@/lib/platform/free-port";
import { inParallel, newAddress } from "../tests/support/client";
import { proofFor } from "../tests/support/proof";
import { give } from "./donor";
import { alternate, peakMegabytes, percentile, ratios, report, seconds, timed } from "./measure";

const [ROUNDS, CALL_MS] = [3, 2000];

/** Each burst has a new organization, which has earned no room. Any error ends the benchmark. */
export async function crowd({ stack, newOrg, drained }) {
  const web = await stack.startApp({ PORT: String(await freePort()) });
  const burst = (donors: number, latencyMs: number, wayFor) => async () => {
    const org = await newOrg();
    const wifi = newAddress();
    const ways = await inParallel(donors, 4, () => wayFor(org, wifi));
    await give(web.url, org);
    await drained();
    await org.merchant.control("settings", { latencyMs });
    const times = await Promise.all(ways.map((way) => timed(() => give(web.url, org, way))));
    return percentile(times, 0.95);
  };
  const apart = () => ({});
  const onWifi = async ({ id }, address) => ({ address, altcha: await proofFor(web.url, id) });

  await burst(500, 0, apart)();
  for (const [name, donors, wayFor, least, rounds] of [
    ["500 donors at once", 500, apart, apart, ROUNDS],
    // Solving the proofs takes minutes.
    ["150 donors on one address, each with a proof of work", 150, onWifi, apart, 1],
  ]) {
    const [instant, slow] = await alternate(rounds, burst(donors, 0, least), burst(donors, CALL_MS, wayFor));
    const leastTimes = instant.map((ms) => ms + 2 * CALL_MS);
    report(
      `${name}, on a 2 s gateway: p95 over the least time`,
      ratios(slow, leastTimes),
      { atMost: 1.25 },
      `${seconds(slow)} over ${seconds(leastTimes)}`,
    );
  }
  report(
    "Peak megabytes of that process",
    [peakMegabytes(web.pid)],
    { atMost: 512 },
    "over all of those bursts, serving and working the queue",
  );
  await web.stop();
}

export async function declines({ app, newOrg }) {
  for (const [name, address, atMost] of [
    ["one address", newAddress(), 20],
    ["many addresses", undefined, 100],
  ]) {
    const org = await newOrg();
    await org.merchant.control("settings", { latencyMs: CALL_MS });
    const way = { address, cardPrefix: "400099" };
    await Promise.allSettled(Array.from({ length: 500 }, () => give(app.url, org, way)));
    const sales = (await org.merchant.requests("sale")).length;
    report(
      `Declines that reach the gateway from ${name}`,
      [sales],
      { atLeast: 1, atMost },
      "of 500 at once, with no proof of work",
    );
  }
}
