// `npm run bench` measures everything; `npm run bench -- page dashboard` only those parts. It needs Linux's /proc.
import os from "node:os";
import { backups } from "./backups";
import { GIVING, measureGiving } from "./giving";
import { missed } from "./measure";
import { AGAINST_RELEASE } from "./release";
import { renewals } from "./renewals";
import { SCALE } from "./scale";

const ALONE = { ...SCALE, backups, renewals, ...(process.env.BENCH_AGAINST && AGAINST_RELEASE) };
const parts = [...Object.keys(GIVING), ...Object.keys(ALONE)];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : parts;
if (chosen.some((name) => !parts.includes(name))) throw new Error(`The parts are: ${parts.join(", ")}.`);

console.log(
  `${os.availableParallelism()} cores of ${os.cpus()[0].model}, ${Math.round(os.totalmem() / 2 ** 30)} GiB, Node ${process.version}. Each figure is a median, with its range.\n`,
);
if (chosen.some((name) => name in GIVING)) await measureGiving(chosen.filter((name) => name in GIVING));
for (const name of chosen) await ALONE[name]?.();
console.log(missed.length === 0 ? "\nEvery target holds." : `\nMissed: ${missed.join("; ")}.`);
process.exit(missed.length === 0 ? 0 : 1);
