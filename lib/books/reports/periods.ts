import { addDays, addMonths, weekdayOf, type Day } from "@/lib/input/days";
import { query, sql, type Mode, type Sql } from "@/lib/platform/db";

/** Both days are included. */
export type Period = [from: Day, to: Day];

export interface Comparison {
  now: Period;
  before: Period;
}

/** 52 weeks earlier, so that it has the same weekdays: most of a church's giving comes on one of them. */
export function againstSameWeekdays([from, to]: Period): Comparison {
  return { now: [from, to], before: [addDays(from, -364), addDays(to, -364)] };
}

function againstSameDates([from, to]: Period): Comparison {
  return { now: [from, to], before: [addMonths(from, -12), addMonths(to, -12)] };
}

/** Each up to today. A week begins on Sunday. */
export function periodsSoFar(today: Day): Record<"week" | "month" | "year", Comparison> {
  return {
    week: againstSameWeekdays([addDays(today, -weekdayOf(today)), today]),
    month: againstSameDates([`${today.slice(0, 7)}-01`, today]),
    year: againstSameDates([`${today.slice(0, 4)}-01-01`, today]),
  };
}

export interface Compared {
  netCents: number;
  gifts: number;
  beforeCents: number;
}

/** Reads running totals, never the gifts themselves. */
export async function compare(orgId: number, mode: Mode, { now, before }: Comparison): Promise<Compared> {
  const within = ([from, to]: Period): Sql =>
    sql`FROM giving_totals WHERE org_id = ${orgId} AND mode = ${mode} AND day BETWEEN ${from} AND ${to}`;
  const [row] = await query<Compared>(sql`
    SELECT coalesce(sum(net_cents), 0)::float8 AS "netCents", coalesce(sum(gifts), 0)::int AS gifts,
      (SELECT coalesce(sum(net_cents), 0)::float8 ${within(before)}) AS "beforeCents" ${within(now)}`);
  return { netCents: 0, gifts: 0, beforeCents: 0, ...row };
}

/** "Up 12%". Null when there is nothing to compare with. */
export function describeChange({ netCents, beforeCents }: Compared): string | null {
  if (beforeCents <= 0) return null;
  const percent = Math.round((100 * (netCents - beforeCents)) / beforeCents);
  if (percent === 0) return "Level";
  return `${percent > 0 ? "Up" : "Down"} ${Math.abs(percent).toLocaleString("en-US")}%`;
}
