import "server-only";
import { createHash } from "node:crypto";
import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import { env, requiredEnv } from "./env";
import { Prisma, PrismaClient } from "./generated/client";
import { log } from "./log";
import { forgetShared, shared } from "./shared";

export type * from "./generated/client";
export type Tx = Prisma.TransactionClient;
export type Sql = Prisma.Sql;
export const { sql, join: joinSql, empty: noSql } = Prisma;

/** Long enough to ride out a burst, short enough that a dead database becomes an error. */
const CONNECTION_WAIT_MS = 20_000;

export function createPool(size: number, settings = ""): pg.Pool {
  const created = new pg.Pool({
    connectionString: requiredEnv("DATABASE_URL"),
    max: size,
    connectionTimeoutMillis: CONNECTION_WAIT_MS,
    idleTimeoutMillis: 60_000,
    options: `-c TimeZone=UTC -c jit=off ${settings}`,
  });
  // Without both listeners, a database restart would end the process.
  created.on("error", (err) => log().warn({ err }, "Lost an idle database connection"));
  created.on("connect", (client) => client.on("error", () => undefined));
  return created;
}

export function pool(): pg.Pool {
  return shared("pool", () => createPool(env().DATABASE_POOL_SIZE));
}

export function db(): PrismaClient {
  return shared("prisma", () => new PrismaClient({ adapter: new PrismaPg(pool()), errorFormat: "minimal" }));
}

export function transaction<T>(run: (tx: Tx) => Promise<T>, timeout = 30_000): Promise<T> {
  return db().$transaction(run, { maxWait: CONNECTION_WAIT_MS, timeout });
}

export async function query<Row>(statement: Sql, tx?: Tx): Promise<Row[]> {
  if (tx) return tx.$queryRawUnsafe<Row[]>(statement.text, ...statement.values);
  return (await pool().query(statement.text, statement.values)).rows as Row[];
}

const statementNames = new Map<string, string>();

/** `query` for the statements that every gift runs: each connection plans them once. */
export async function preparedQuery<Row>(statement: Sql): Promise<Row[]> {
  const { text, values } = statement;
  let name = statementNames.get(text);
  if (!name) statementNames.set(text, (name = createHash("sha1").update(text).digest("hex")));
  return (await pool().query({ name, text, values })).rows as Row[];
}

export function json(value: unknown): Sql {
  return sql`${value == null ? null : JSON.stringify(value)}::jsonb`;
}

export function isUniqueViolation(error: unknown): boolean {
  const code = error instanceof Error && "code" in error ? error.code : undefined;
  return code === "23505" || code === "P2002";
}

export async function closeDatabase(): Promise<void> {
  await forgetShared<PrismaClient>("prisma")?.$disconnect();
  await forgetShared<pg.Pool>("pool")?.end();
}
