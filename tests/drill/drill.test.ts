import { expect, test } from "vitest";
import { drill } from "./drill";
import { drillHosted } from "./hosted";

test("a small drill leaves the books equal to the simulator's ledger", { timeout: 600_000 }, async () => {
  const { activity, faults } = await drill({ gifts: 200, kills: 2, seed: 7 });
  expect(Object.entries(faults).filter(([, count]) => count !== 0)).toEqual([]);
  expect(Object.entries(activity).filter(([, count]) => count === 0)).toEqual([]);
});

test("so does one with Stripe's page, our own schedule and a restore", { timeout: 600_000 }, async () => {
  const { activity, faults } = await drillHosted({ gifts: 80, kills: 1, seed: 7 });
  expect(Object.entries(faults).filter(([, count]) => count !== 0)).toEqual([]);
  expect(Object.entries(activity).filter(([name, count]) => count === 0 && name !== "repeats")).toEqual([]);
});
