// Builds the pages into .next, and the command, the worker and the fonts into dist.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import { copyFonts } from "./fonts.mjs";
import { readIfThere, root, run } from "./run.mjs";

const SOURCES = [
  "app",
  "cli",
  "components",
  "lib",
  "prisma",
  "proxy",
  "public",
  "scripts",
  "server",
  "simulator",
  "next.config.ts",
  "package.json",
  "package-lock.json",
];
/** These are hundreds of small files each, whose loading would slow every command's start. */
const INLINED = ["zod", "libphonenumber-js", "altcha-lib", "server-only"];
const STAMP = "dist/sources.sha256";

function filesIn(entry) {
  if (!existsSync(entry)) return [];
  return statSync(entry).isDirectory()
    ? readdirSync(entry)
        .sort()
        .flatMap((name) => filesIn(path.join(entry, name)))
    : [entry];
}

function sourceHash() {
  const hash = createHash("sha256");
  for (const file of SOURCES.flatMap(filesIn))
    if (!file.includes("generated")) hash.update(file).update(readFileSync(file));
  return hash.digest("hex");
}

/** Next refers to outside packages by hashed names, through links that npm leaves out of a package. */
function restorePackageNames() {
  const links = ".next/node_modules";
  if (!existsSync(links)) return;
  const names = readdirSync(links).flatMap((name) =>
    name.startsWith("@") ? readdirSync(path.join(links, name)).map((inner) => `${name}/${inner}`) : [name],
  );
  for (const file of filesIn(".next/server").filter((name) => name.endsWith(".js"))) {
    const text = readFileSync(file, "utf8");
    const plain = names.reduce(
      (rest, name) => rest.replaceAll(name, name.replace(/-[0-9a-f]{16}$/, "")),
      text,
    );
    if (plain !== text) writeFileSync(file, plain);
  }
  rmSync(links, { recursive: true });
}

process.chdir(root);
const hash = sourceHash();
const isBuilt =
  readIfThere(STAMP) === hash && existsSync(".next/BUILD_ID") && existsSync("lib/platform/generated");
if (!(isBuilt && process.argv.includes("--if-stale"))) {
  rmSync("dist", { recursive: true, force: true });
  run("prisma", ["generate"]);
  const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  await build({
    entryPoints: ["cli/main.ts", "lib/imports/import-child.ts", "lib/records/pictures/picture-child.ts"],
    entryNames: "[name]",
    outdir: "dist/cli",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    external: Object.keys(dependencies).filter((name) => !INLINED.includes(name)),
    alias: { "server-only": "./scripts/empty.mjs" },
  });
  copyFonts("dist/fonts");
  run("next", ["build"], { NODE_ENV: "production" });
  restorePackageNames();
  writeFileSync(STAMP, hash);
}
