// Installs and builds, as far as either is needed.
import { existsSync } from "node:fs";
import path from "node:path";
import { install } from "./install.mjs";
import { readIfThere, root, run } from "./run.mjs";

const packagesIn = (file) => JSON.parse(readIfThere(path.join(root, file)) ?? "{}").packages ?? {};
const installed = packagesIn("node_modules/.package-lock.json");
const isCurrent = Object.entries(packagesIn("package-lock.json")).every(
  ([name, wanted]) => name === "" || wanted.optional || installed[name]?.version === wanted.version,
);

if (!isCurrent || !existsSync(path.join(root, "node_modules"))) install();
run(process.execPath, ["scripts/build.mjs", "--if-stale"]);
