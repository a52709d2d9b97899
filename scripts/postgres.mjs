import { spawnSync } from "node:child_process";
import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import path from "node:path";
import { tryRun } from "./run.mjs";

const versionOf = (program) => spawnSync(program, ["--version"], { encoding: "utf8" }).stdout ?? "";

/** Where the system has no PostgreSQL 18 but has micromamba, puts conda-forge's on the PATH until this process ends. */
export function providePostgres() {
  const isThere = ["postgres", "/usr/lib/postgresql/18/bin/postgres"].some((program) =>
    versionOf(program).includes("(PostgreSQL) 18."),
  );
  if (isThere || !versionOf("micromamba")) return;
  // As root, the database runs under another account, which must be able to reach it.
  const folder = mkdtempSync("/tmp/almoner-conda-");
  chmodSync(folder, 0o755);
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  const prefix = path.join(folder, "postgres");
  const args = [
    "create",
    "-q",
    "-y",
    "-p",
    prefix,
    "--override-channels",
    "-c",
    "conda-forge",
    "postgresql=18",
  ];
  if (tryRun("micromamba", args) === 0) process.env.PATH += `${path.delimiter}${prefix}/bin`;
  else console.error("PostgreSQL could not be installed from conda-forge, so the npm package's is used.");
}
