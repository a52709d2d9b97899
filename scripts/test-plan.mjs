// Divides the tests into parts that can run side by side. Each part starts an installation of its own.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { root } from "./run.mjs";

/** How the quick tier's files begin: the rules, the adapters, and the main paths of money and of access. */
const QUICK_FILES = [
  "api/",
  "app/authorization",
  "app/import-circles",
  "app/shape",
  "auth/team",
  "books/agreement",
  "books/reports",
  "connections/route-gift",
  "giving/giving",
  "giving/hosted",
  "giving/plan-",
  "giving/recurring.",
  "giving/refunds",
  "giving/renewals",
  "giving/unknown-outcomes",
  "imports/systems",
  "imports/values",
  "input/",
  "ledger/any-order",
  "ledger/reversals",
  "platform/",
  "proxy/",
  "simulator/",
  "stripe/conformance",
  "syntch/",
  "twilio/",
];

const files = readdirSync(path.join(root, "tests"), { recursive: true })
  .map((name) => `tests/${name}`)
  .filter((file) => file.endsWith(".test.ts"));
const drills = files.filter((file) => /^tests\/(drill|lifetime)\//.test(file));
const installations = files.filter(
  (file) =>
    !drills.includes(file) && readFileSync(path.join(root, file), "utf8").includes("support/installation"),
);
const shared = files.filter((file) => !drills.includes(file) && !installations.includes(file));

function inShards(count, name, runner, args) {
  return Array.from({ length: count }, (_, index) => ({
    name: `${name}-${index + 1}`,
    runner,
    args: [...args, `--shard=${index + 1}/${count}`],
  }));
}

/** In one process for each shard, so that the library is loaded and warmed up once. */
const sharing = (count, chosen) => inShards(count, "shared", "vitest", ["--no-isolate", ...chosen]);

/** Few parts, since each must warm up a server. Longest first, so that no core is left idle at the end. */
export const EVERYTHING = [
  { name: "drills", runner: "vitest", args: drills },
  { name: "browser", runner: "playwright", args: [] },
  ...sharing(2, shared),
  ...inShards(2, "installations", "vitest", installations),
];

const quick = shared.filter((file) => QUICK_FILES.some((start) => file.startsWith(`tests/${start}`)));

export const QUICK = [
  ...sharing(2, quick),
  { name: "types", runner: "tsc", args: ["--noEmit"] },
  { name: "browser", runner: "playwright", args: ["e2e/core.spec.ts"] },
];
