import { parseArgs } from "node:util";
import "../support/loopback-only.mjs";

const {
  values: { provider, deferred, ...values },
} = parseArgs({
  options: {
    provider: { type: "string", default: "syntch" },
    // The lifetime drill accepts this and --provider, and plays everything either way.
    deferred: { type: "boolean" },
    seed: { type: "string", default: "1" },
    gifts: { type: "string", default: "2000" },
    kills: { type: "string", default: "8" },
    years: { type: "string" },
    donors: { type: "string", default: "200" },
  },
});
if (provider !== "syntch" && provider !== "stripe") {
  console.error(`--provider must be syntch or stripe, not "${provider}".`);
  process.exit(2);
}
if (deferred && values.years === undefined) {
  console.error("--deferred needs --years. The afternoon drill always has debits and holds.");
  process.exit(2);
}
for (const [name, value] of Object.entries(values)) {
  if ((name === "years" ? /^\d+(\.\d+)?$/ : /^\d+$/).test(value)) continue;
  console.error(`--${name} must be a ${name === "years" ? "number" : "whole number"}, not "${value}".`);
  process.exit(2);
}
const { seed, gifts, kills, years, donors } = Object.fromEntries(
  Object.entries(values).map(([name, value]) => [name, Number(value)]),
);

function show(heading: string, counts: Record<string, number>) {
  console.log(`\n${heading}`);
  for (const [name, count] of Object.entries(counts))
    console.log(
      `${String(count).padStart(7)}  ${name.replace(/(?<=\w)[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)}`,
    );
}

async function afternoon() {
  console.log(`Drilling with seed ${seed}.`);
  const drill =
    provider === "stripe" ? (await import("./hosted")).drillHosted : (await import("./drill")).drill;
  const { activity, faults } = await drill({ gifts, kills, seed, log: console.log });
  show("What happened", activity);
  show("What must be zero", faults);
  const passed = Object.values(faults).every((count) => count === 0);
  console.log(passed ? "\nThe books equal the simulator's ledger." : "\nThe drill FAILED.");
  return passed;
}

async function lifetime() {
  console.log(`Playing ${years} years of ${donors} donors with seed ${seed}.`);
  const { playLifetime } = await import("../lifetime/play");
  const onYear = (year: number) => console.log(`Year ${year} is done.`);
  const { failure, counts, digest } = await playLifetime({ seed, years, donors, onYear });
  show("What happened", counts);
  console.log(`\nHistory digest: ${digest}\n\n${failure ?? "Every promise held on every day."}`);
  return !failure;
}

const passed = await (years === undefined ? afternoon() : lifetime());
process.stdout.write("", () => process.exit(passed ? 0 : 1));
