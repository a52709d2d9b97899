import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { admitCharge } from "./agreements";
import { admitDebit } from "./deferred/promises";
import { admitTry } from "./own/promises";

/** In a process of its own, since it takes over the clock. */
async function play(years: string, donors: string, ...more: string[]) {
  const drill = ["--import=tsx", "--conditions=react-server", "tests/drill/main.ts", "--seed=1"];
  const run = promisify(execFile)(process.execPath, [
    ...drill,
    `--years=${years}`,
    `--donors=${donors}`,
    ...more,
  ]);
  return (await run.catch((failure) => failure)).stdout;
}

function expectKept(output: string, events: string[]) {
  expect(output).toContain("Every promise held on every day.");
  for (const event of events) expect(output).toMatch(new RegExp(`[1-9]\\d*  ${event}\n`));
}

test("half a year of ordinary life keeps every promise", { timeout: 900_000 }, async () => {
  const output = await play("0.5", "120");
  expectKept(output, [
    "restore",
    "paid renewal",
    "declined renewal",
    "resume",
    "new card",
    "new schedule",
    "refund",
    "item dismissed",
    "rules changed",
    "merchant changed",
  ]);
});

test("so does a season with Stripe and our own schedule", { timeout: 900_000 }, async () => {
  const output = await play("0.3", "150", "--provider=stripe");
  expectKept(output, [
    "restore",
    "paid renewal",
    "declined renewal",
    "event lost",
    "event repeated",
    "dispute opened",
    "new card",
  ]);
});

test("so does a season of bank debits and holds", { timeout: 900_000 }, async () => {
  const output = await play("0.22", "150", "--deferred");
  expectKept(output, [
    "restore",
    "renewal debited",
    "debit retried",
    "succeeded became returned",
    "held became succeeded",
    "held became released",
  ]);
});

test("a seed plays the same twice", async () => {
  const [output, again] = await Promise.all([play("0.1", "40"), play("0.1", "40")]);
  expect([output.includes("Every promise held on every day."), again]).toEqual([true, output]);
});

test.each([
  [{ debits: [{ period: "2028-03-01", state: () => ({}) }] }, /not returned for lack of funds/],
  [{ debits: Array(3).fill({ period: "2028-03-01", state: () => ({ lacksFunds: true }) }) }, /third retry/],
  [{ mustHaveStopped: true }, /should have stopped/],
  [{ cancelled: true }, /cancellation/],
])("the model of debits refuses one after %j", (facts, words) => {
  const giver = { frequency: "monthly", cents: 2500, anchor: "2028-01-01" };
  const debit = { id: "1", cents: 2500, day: "2028-03-09" };
  admitDebit({ ...giver, debits: [] }, debit);
  expect(() => admitDebit({ ...giver, debits: [], ...facts }, debit)).toThrow(words);
});

test.each([
  [{ paidFor: "2028-03-01" }, /no period that is owed/],
  [{ isOn: false }, /no period that is owed/],
  [{ firstDay: "2028-03-02" }, /no period that is owed/],
  [{ cents: 2400 }, /is not the 2400/],
  [{ deadCards: ["card"] }, /called lost/],
])("the model of our own schedule refuses a renewal after %j", (facts, words) => {
  const agreed = {
    frequency: "monthly",
    cents: 2500,
    anchor: "2028-01-01",
    firstDay: "2028-01-01",
    isOn: true,
    declines: [],
    deadCards: [],
  };
  const renewal = { id: "1", cents: 2500, day: "2028-03-09", card: "card", isRenewal: true };
  admitTry({ ...agreed }, renewal);
  expect(() => admitTry({ ...agreed, ...facts }, renewal)).toThrow(words);
});

describe("the model refuses", () => {
  const agreement = {
    frequency: "monthly",
    cents: 2500,
    mayRenew: true,
    firstDay: "2028-01-01",
    paidFor: "2028-02-28",
  };
  const renewal = { type: "RepeatSale", cents: 2500, dueDate: "2028-03-28", at: Date.parse("2028-03-28") };

  test.each([
    [/repeats a gift/, { salesAllowed: 0 }, { type: "Sale" }],
    [/is over the 2500/, {}, { cents: 2501 }],
    [/paused, cancelled/, { mayRenew: false }, {}],
    [/nothing was agreed before/, { firstDay: "2028-04-01" }, {}],
    [/was paid for 2028-03-01/, { paidFor: "2028-03-01" }, {}],
    [/monthly gift was paid/, { frequency: "weekly", paidAs: "monthly", paidFor: "2028-03-14" }, {}],
    [/missed period/, {}, { at: Date.parse("2028-04-28") }],
  ])("a charge of which it says %s", (complaint, agreed, charged) => {
    admitCharge({ ...agreement }, renewal);
    expect(() => admitCharge({ ...agreement, ...agreed }, { ...renewal, ...charged })).toThrow(complaint);
  });
});
