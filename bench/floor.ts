// What Next, Prisma and PostgreSQL cost with none of Almoner's code.
import { execFileSync } from "node:child_process";
import path from "node:path";
import { freePort } from "@/lib/platform/free-port";
import { launch } from "../tests/support/processes";
import { sql } from "./measure";

export const FLOOR = "bench/floor";
const NEXT = path.resolve("node_modules/next/dist/bin/next");

/** It gets a database of its own on the same server, so that its jobs are not the worker's concern. */
export async function startFloor(stack) {
  const options = {
    env: { ...process.env, NEXT_TELEMETRY_DISABLED: "1", CHECKPOINT_DISABLE: "1" },
    stdio: "pipe",
  };
  execFileSync("npx", ["prisma", "generate", "--schema", "bench/floor/schema.prisma"], options);
  execFileSync(process.execPath, [NEXT, "build", FLOOR], options);

  await sql(stack.env.DATABASE_URL, "CREATE DATABASE floor");
  const DATABASE_URL = stack.env.DATABASE_URL.replace(/postgres$/, "floor");
  const { runMigrations } = await import("graphile-worker");
  await runMigrations({ connectionString: DATABASE_URL });
  await sql(
    DATABASE_URL,
    "CREATE TABLE floor_rows (id serial PRIMARY KEY, status text NOT NULL, body jsonb NOT NULL)",
  );
  const env = { PORT: String(await freePort()), DATABASE_URL, NEXT_TELEMETRY_DISABLED: "1" };
  return launch(env, ["start", FLOOR, "--hostname", "127.0.0.1"], `${stack.dir}/floor.log`, "/", NEXT);
}
