// Measures that compare ten times the work with once.
import { addOrg, startStack } from "../tests/support/stack";
import { median, ratios, report, round } from "./measure";

export const newOrg = (stack) => addOrg(stack.env, stack.urls.simulator, `${stack.urls.simulator}/api`);

/** A database of its own for each size, so that the smaller is not slowed by the larger's rows. */
export async function withSizes(sizes: number[], measure) {
  const stacks = [];
  try {
    for (const size of sizes) stacks.push({ ...(await startStack({ SYNTCH_TIMEOUT_MS: "" })), size });
    await measure(stacks);
  } finally {
    for (const stack of stacks) await stack.stop();
  }
}

export function reportTimes(name: string, [small, large]: number[][], atMost: number) {
  report(
    name,
    ratios(large, small),
    { atMost },
    `${round(median(large))} ms over ${round(median(small))} ms`,
  );
}

/** For ten times the work. */
export function reportRuns(name: string, runs: { ms: number; megabytes: number }[][]) {
  reportTimes(
    `${name}: time`,
    runs.map((each) => each.map(({ ms }) => ms)),
    12,
  );
  const [small, large] = runs.map((each) => each.map(({ megabytes }) => megabytes));
  report(
    `${name}: memory`,
    ratios(large, small),
    { atMost: 1.5 },
    `${round(median(large))} MB over ${round(median(small))} MB`,
  );
}
