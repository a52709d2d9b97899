// Databases of a test's own on the shared PostgreSQL, which are far quicker to make than a new cluster.
import { randomUUID } from "node:crypto";
import pg from "pg";
import { closeDatabase } from "@/lib/platform/db";
import { setEnv } from "@/lib/platform/env";
import { stack } from "./org";

/** An empty one. Gives its URL. */
export async function newDatabase() {
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  const client = new pg.Client(stack.env.DATABASE_URL);
  await client.connect();
  await client.query(`CREATE DATABASE ${name}`).finally(() => client.end());
  return new URL(name, stack.env.DATABASE_URL).href;
}

/** Points the library in this process at another database, while `work` runs. */
export async function inDatabase<T>(DATABASE_URL: string, work: () => Promise<T>) {
  await closeDatabase();
  setEnv({ DATABASE_URL });
  try {
    return await work();
  } finally {
    await closeDatabase();
    setEnv({ DATABASE_URL: stack.env.DATABASE_URL });
  }
}
