import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { readTables } from "../made-with";
import { findGaps } from "./gaps";
import { database, run, select, stop } from "./site";

const API_LISTS = ["donations", "recurring-gifts", "donors", "funds", "deposits"].map(
  (name) => `/${name}?limit=100`,
);

export async function save(folder: string, org, totpSecret: string) {
  const lists = {};
  for (const route of API_LISTS) lists[route] = (await org.api("GET", route)).data;
  const csv = (await run("export", org.slug, "--status", "all")).stdout;
  await stop("web");

  const gaps = await findGaps();
  if (gaps.length > 0) throw new Error(`The fixture would have no ${gaps.join(", no ")}.`);

  mkdirSync(folder, { recursive: true });
  const write = (name: string, text: string) =>
    writeFileSync(`${folder}/${name}.gz`, gzipSync(text, { level: 9 }));
  await run("backup", `${folder}/backup.gz`);
  const flags = ["--rows-per-insert=1000", "--no-owner", "--no-privileges"];
  const dump = execFileSync("pg_dump", [...flags, process.env.DATABASE_URL], {
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  // Comments, and commands that only psql knows.
  write("database.sql", dump.replace(/^(\\|--).*\n/gm, ""));
  const tables = await readTables(database);
  const queued = await select("SELECT key FROM graphile_worker.jobs WHERE flags IS NOT NULL");
  const jobs = queued.map(({ key }) => key);
  write("expected.json", JSON.stringify({ key: org.key, totpSecret, csv, lists, tables, jobs }));
}
