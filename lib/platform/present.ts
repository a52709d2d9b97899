import { sql, type Sql } from "./db";

/** Well before any release of Almoner, so a clock that shows an earlier time is wrong. */
const EARLIEST = new Date("2025-01-01T00:00:00Z");

/** As after a battery has died. Everything looks future-dated then, and nothing may be concluded from that. */
export function isClockBehind(): boolean {
  return new Date() < EARLIEST;
}

/** The later of this process's clock and the database's, since records are stamped by both. */
export function present(): Sql {
  return sql`greatest(now(), ${new Date()}::timestamptz)`;
}

/** For machines whose clocks differ a little. */
export const MARGIN_MS = 600_000;

/** A moment after this was stamped by a wrong clock. */
export function futureBegins(): Sql {
  return sql`(${present()} + make_interval(secs => ${MARGIN_MS / 1000}))`;
}
