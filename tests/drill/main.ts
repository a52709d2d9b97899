import { parseArgs } from "node:util";
import { drill } from "./drill";

const { values } = parseArgs({
  options: {
    gifts: { type: "string", default: "2000" },
    kills: { type: "string", default: "8" },
    seed: { type: "string", default: "1" },
  },
});
console.log(`Drilling with seed ${values.seed}.`);
const { activity, faults } = await drill({
  gifts: Number(values.gifts),
  kills: Number(values.kills),
  seed: Number(values.seed),
  log: console.log,
});

const show = (counts: Record<string, number>) =>
  Object.entries(counts).forEach(([name, count]) =>
    console.log(`${String(count).padStart(7)}  ${name.replace(/[A-Z]/g, " $&").toLowerCase()}`),
  );
console.log("\nWhat happened");
show(activity);
console.log("\nWhat must be zero");
show(faults);
const passed = Object.values(faults).every((count) => count === 0);
console.log(passed ? "\nThe books equal the simulator's ledger." : "\nThe drill FAILED.");
process.exit(passed ? 0 : 1);
