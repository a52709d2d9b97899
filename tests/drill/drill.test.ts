import { expect, test } from "vitest";
import { drill } from "./drill";

test("a small drill leaves the books equal to the simulator's ledger", { timeout: 300_000 }, async () => {
  const { activity, faults } = await drill({ gifts: 200, kills: 2, seed: 7 });
  expect(Object.entries(faults).filter(([, count]) => count !== 0)).toEqual([]);
  expect(Object.entries(activity).filter(([, count]) => count === 0)).toEqual([]);
});
