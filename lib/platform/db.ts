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
export const { OrganizationScalarFieldEnum: ORG_FIELDS } = Prisma;
export const { raw: rawSql, sql, join: joinSql, empty: noSql, DbNull: noJson } = Prisma;

/** Long enough to ride out a burst, short enough that a dead database becomes an error. */
const CONNECTION_WAIT_MS = 20_000;

const database = shared("database", () => ({ isDirect: false }));

/** False behind a pooler such as PgBouncer, which may give each statement another connection. */
export function isDirect(): boolean {
  return database.isDirect;
}

/** Settings are made after connecting, since PgBouncer refuses them in the start-up message. */
async function setUp(client: pg.ClientBase, switchedOff: string[]): Promise<void> {
  const { rows } = await client.query<{ pid: number }>("SELECT pg_backend_pid() AS pid");
  // A pooler makes up the process id that it greets us with.
  database.isDirect = "processID" in client && client.processID === rows[0]?.pid;
  // It keeps a time zone for each client, but would pass any other setting on to strangers.
  const tuning = database.isDirect ? ["jit", ...switchedOff].map((name) => `SET ${name} = off`) : [];
  await client.query(["SET TIME ZONE 'UTC'", ...tuning].join(";"));
}

/** `switchedOff` names planner settings. */
export function createPool(size: number, switchedOff: string[] = []): pg.Pool {
  const created = new pg.Pool({
    connectionString: requiredEnv("DATABASE_URL"),
    max: size,
    connectionTimeoutMillis: CONNECTION_WAIT_MS,
    idleTimeoutMillis: 60_000,
    onConnect: (client) => setUp(client, switchedOff),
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

/** Where paging by a UUID begins. */
export const BEFORE_ANY_ID = "00000000-0000-0000-0000-000000000000";

export async function query<Row>(statement: Sql, tx?: Tx): Promise<Row[]> {
  if (tx) return tx.$queryRawUnsafe<Row[]>(statement.text, ...statement.values);
  return (await pool().query(statement.text, statement.values)).rows as Row[];
}

const statementNames = new Map<string, string>();

/** `query` for the statements that every gift runs: each connection plans them once. */
export async function preparedQuery<Row>(statement: Sql): Promise<Row[]> {
  if (!isDirect()) return query(statement);
  const { text, values } = statement;
  let name = statementNames.get(text);
  if (!name) statementNames.set(text, (name = createHash("sha1").update(text).digest("hex")));
  return (await pool().query({ name, text, values })).rows as Row[];
}

/**
 * Finds an organization's row by its id, in a prepared statement. A plan made while the table was nearly empty could
 * otherwise use an index on the organization, and read all of its rows for each gift of a first appeal.
 */
export function ownRow(table: Sql, orgId: number | Sql, id: string | null): Sql {
  return sql`${table}.id = ${id}::uuid AND ${table}.org_id + 0 = ${orgId}`;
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
