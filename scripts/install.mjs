// `npm ci`, sooner. The lockfile names no registry, so npm would fetch each package's whole history to
// learn its address. A copy with the addresses filled in spares it that, and every hash is still checked.
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { root, run, tryRun } from "./run.mjs";

const CLEAN_INSTALL = ["ci", "--include=dev", "--no-audit", "--no-fund"];
const modules = path.join(root, "node_modules");
const staging = path.join(root, ".install");

const read = (file) => JSON.parse(readFileSync(path.join(root, file), "utf8"));
const stage = (file, value) => writeFileSync(path.join(staging, file), JSON.stringify(value));
const remove = (folder) => rmSync(folder, { recursive: true, force: true });

/** The lockfile, with each package at the address where registries usually keep it. */
function withAddresses(lock, registry) {
  const addressed = Object.entries(lock.packages).map(([place, entry]) => {
    if (!entry.integrity || entry.resolved) return [place, entry];
    const name = entry.name ?? place.split("node_modules/").pop();
    const file = `${name.split("/").pop()}-${entry.version}.tgz`;
    return [place, { ...entry, resolved: `${registry.replace(/\/$/, "")}/${name}/-/${file}` }];
  });
  return { ...lock, packages: Object.fromEntries(addressed) };
}

function installByAddress() {
  const registry = spawnSync("npm", ["config", "get", "registry"], { cwd: root, encoding: "utf8" });
  if (registry.status !== 0) return false;
  remove(staging);
  remove(modules);
  mkdirSync(staging);
  try {
    // Its `prepare` would build, and the source isn't there.
    stage("package.json", { ...read("package.json"), scripts: {} });
    stage("package-lock.json", withAddresses(read("package-lock.json"), registry.stdout.trim()));
    copyFileSync(path.join(root, ".npmrc"), path.join(staging, ".npmrc"));
    if (tryRun("npm", CLEAN_INSTALL, {}, staging) !== 0) return false;
    renameSync(path.join(staging, "node_modules"), modules);
    return true;
  } finally {
    remove(staging);
  }
}

export function install() {
  if (installByAddress()) return;
  console.error("The packages could not be fetched by their usual addresses. Trying a plain npm ci.");
  run("npm", CLEAN_INSTALL);
}
