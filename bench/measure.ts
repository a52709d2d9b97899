import { readFileSync } from "node:fs";
import pg from "pg";
import { Pool } from "undici";

export const percentile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(share * values.length))];
export const median = (values: number[]) => percentile(values, 0.5);
export const round = (value: number) => Number(value.toPrecision(3)).toLocaleString("en-US");
export const seconds = (runs: number[]) => `${round(median(runs) / 1000)} s`;

export const missed: string[] = [];

/** Prints the median with its range, against the target. */
export function report(
  name: string,
  values: number[],
  target: { atLeast?: number; atMost?: number },
  detail: string,
) {
  const { atLeast = -Infinity, atMost = Infinity } = target;
  const holds = median(values) >= atLeast && median(values) <= atMost;
  const range = values.length > 1 ? ` (${round(Math.min(...values))} to ${round(Math.max(...values))})` : "";
  const goal = "atMost" in target ? `at most ${atMost}` : "atLeast" in target ? `at least ${atLeast}` : "";
  if (!holds) missed.push(name);
  console.log(
    `${goal ? (holds ? "holds " : "MISSED") : "      "}  ${name}: ${round(median(values))}${range}${goal && `; target ${goal}`}\n        ${detail}`,
  );
}

/** Runs the two measures in turn, so that whatever else the machine is doing falls on both. */
export async function alternate<T>(rounds: number, ...measures: (() => Promise<T>)[]) {
  const results = measures.map((): T[] => []);
  for (let count = 0; count < rounds; count++)
    for (const [index, measure] of measures.entries()) results[index].push(await measure());
  return results;
}

export const ratios = (tops: number[], bottoms: number[]) => tops.map((top, index) => top / bottoms[index]);

/** Completions a second, with each connection starting its next as soon as the last is done. */
export async function rate(seconds: number, connections: number, task: () => Promise<unknown>) {
  const start = performance.now();
  let done = 0;
  const connection = async () => {
    for (; performance.now() - start < seconds * 1000; done += 1) await task();
  };
  await Promise.all(Array.from({ length: connections }, connection));
  return done / ((performance.now() - start) / 1000);
}

export async function timed(task: () => Promise<unknown>) {
  const start = performance.now();
  await task();
  return performance.now() - start;
}

const pools = new Map<string, Pool>();

/** A request that must succeed. */
export async function send(origin: string, path: string, body?: object, headers = {}) {
  if (!pools.has(origin)) pools.set(origin, new Pool(origin.replace("localhost", "127.0.0.1")));
  const reply = await pools.get(origin).request({
    path,
    method: body ? "POST" : "GET",
    body: body && JSON.stringify(body),
    headers: { "Content-Type": "application/json", ...headers },
  });
  const bytes = Buffer.from(await reply.body.arrayBuffer());
  if (reply.statusCode >= 300)
    throw new Error(`${path} answered ${reply.statusCode}: ${bytes.subarray(0, 300)}`);
  return bytes;
}

export async function sql(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** NaN once the process has ended. */
export function peakMegabytes(pid: number) {
  try {
    return Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024;
  } catch {
    return NaN;
  }
}

/** The processor time that a process and its children, living or ended, have used. */
export function cpuMilliseconds(pid: number): number {
  try {
    const ticks = readFileSync(`/proc/${pid}/stat`, "utf8")
      .split(") ")[1]
      .split(" ")
      .slice(11, 15)
      .map(Number);
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8")
      .split(" ")
      .filter(Boolean)
      .map(Number);
    return [...ticks.map((count) => count * 10), ...children.map(cpuMilliseconds)].reduce(
      (sum, each) => sum + each,
      0,
    );
  } catch {
    return 0;
  }
}
