import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";

const PASSED = "Every promise held on every day.";

/** So that the run can't pass by doing nothing. */
const MUST_HAPPEN = [
  "restore",
  "charge adopted",
  "paid renewal on a contract",
  "paid renewal on our schedule",
  "declined renewal",
  "renewal debited on a contract",
  "renewal debited on our schedule",
  "debit retried",
  "resume",
  "new card",
  "new schedule",
  "held became paid",
  "held became released",
  "paid became returned",
  "return recorded by mistake",
  "refund",
  "refund of a named fund",
  "refund failed",
  "dispute opened",
  "part disputed",
  "payout failed",
  "event lost",
  "event repeated",
  "batch committed",
  "check bounced",
  "fund corrected",
  "donors merged",
  "donor erased",
  "Stripe's export imported",
  "journal exported",
  "rules changed",
  "merchant changed",
  "time zone changed",
];

/** In a process of its own, since it takes over the clock. */
async function play(years: string, donors: string) {
  const drill = ["--import=tsx", "--conditions=react-server", "tests/drill/main.ts", "--seed=1"];
  const run = promisify(execFile)(process.execPath, [...drill, `--years=${years}`, `--donors=${donors}`]);
  return (await run.catch((failure) => failure)).stdout;
}

test("five months of everything at once keep every promise", { timeout: 900_000 }, async () => {
  const output = await play("0.4", "150");
  expect(output).toContain(PASSED);
  expect(MUST_HAPPEN.filter((event) => !output.includes(`  ${event}\n`))).toEqual([]);
});

test("a seed plays the same twice", async () => {
  const [output, again] = await Promise.all([play("0.06", "150"), play("0.06", "150")]);
  expect(output).toContain(PASSED);
  expect(again).toBe(output);
});
