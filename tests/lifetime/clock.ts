// One clock for the code, the SQL, the queue and the simulator. It stands still until it is moved.
import { syncBuiltinESMExports } from "node:module";
import timers from "node:timers/promises";
import { pool } from "@/lib/platform/db";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const dayOf = (time = Date.now()) => new Date(time).toISOString().slice(0, 10);

const RealDate = Date;
const realSleep = timers.setTimeout;
let now = 0;

class MovedDate extends RealDate {
  constructor(...args) {
    if (args.length === 0) super(now);
    else super(...args);
  }
  static now = () => now;
  static [Symbol.hasInstance] = (value) => value instanceof RealDate;
}

export async function moveTo(time: number) {
  if (time <= now) return;
  now = Math.ceil(time);
  await pool().query("UPDATE clock.state SET at = $1", [new RealDate(now)]);
}

export const pass = (ms: number) => moveTo(now + ms);

/** For a database with no tables yet. A schema that comes before pg_catalog takes over the name `now`. */
export const CLOCK_SQL = `
  CREATE SCHEMA clock;
  CREATE UNLOGGED TABLE clock.state AS SELECT pg_catalog.now() AS at;
  CREATE FUNCTION clock.now() RETURNS timestamptz LANGUAGE plpgsql STABLE AS 'BEGIN RETURN (SELECT at FROM clock.state); END';
  ALTER DATABASE postgres SET search_path = public, clock, pg_catalog`;

/** CURRENT_TIMESTAMP is a keyword, which no schema can take over. */
export async function bindColumnDefaults() {
  const { rows } = await pool().query(`
    SELECT format('ALTER TABLE %I.%I ALTER %I SET DEFAULT clock.now()', table_schema, table_name, column_name) AS change
    FROM information_schema.columns WHERE column_default = 'CURRENT_TIMESTAMP'`);
  await pool().query(rows.map(({ change }) => change).join(";"));
}

/** Code that sleeps moves the clock instead. Gives the way back. */
export async function takeOverTime(start: number) {
  globalThis.Date = MovedDate;
  timers.setTimeout = (ms, value) => pass(ms).then(() => value);
  syncBuiltinESMExports();
  await moveTo(start);
  return () => {
    globalThis.Date = RealDate;
    timers.setTimeout = realSleep;
    syncBuiltinESMExports();
  };
}
