import { json, preparedQuery, sql, type Sql } from "@/lib/platform/db";
import type { ChargeOutcome } from "@/lib/ports/outcomes";
import {
  LIMIT_COLUMNS,
  OUT_OF_CARDS,
  OUT_OF_DECLINES,
  OUT_OF_PLACES,
  ROOM_SECONDS,
  WINDOW_SECONDS,
  type Limit,
} from "./limits";

export interface Counters {
  orgId: number;
  /** Every counter that the attempt counts against, and the limits that can stop it. */
  keys: string[];
  enforced: Limit[];
  cardKey: string;
  proved: boolean;
}

export interface Obstacle {
  key: string;
  /** False when only charges in flight are in the way, which is worth waiting for. */
  exhausted: boolean;
  retryAfter: number;
}

/** Checks and counts in one statement. It counts only if no limit is in the way. */
async function admit(
  { orgId, keys, enforced }: Counters,
  when: { blocked: Sql; exhausted: Sql },
  amounts: Sql,
): Promise<Obstacle | null> {
  const [row] = await preparedQuery<{ obstacle: Obstacle | null }>(sql`
    WITH counter AS MATERIALIZED (SELECT * FROM hold_risk_counters(${orgId}, ${keys}, ${WINDOW_SECONDS})),
    obstacle AS MATERIALIZED (
      SELECT key, ${when.exhausted} AS exhausted, ceil(extract(epoch FROM c.expires_at - now()))::int AS "retryAfter"
      FROM counter c JOIN jsonb_to_recordset(${json(enforced)}) AS ${LIMIT_COLUMNS} USING (key)
      WHERE ${when.blocked} ORDER BY exhausted DESC, array_position(${keys}::text[], key) LIMIT 1
    )
    SELECT (SELECT to_json(obstacle) FROM obstacle) AS obstacle,
      CASE WHEN NOT EXISTS (SELECT FROM obstacle)
        THEN cardinality(add_to_risk_counters(${orgId}, ${keys}, ${amounts})) END`);
  return row?.obstacle ?? null;
}

export function countCard(counters: Counters): Promise<Obstacle | null> {
  return admit(
    counters,
    { blocked: OUT_OF_CARDS, exhausted: OUT_OF_CARDS },
    sql`tokens => 1, new_cards => (SELECT (tokenized = 0)::int FROM counter WHERE key = ${counters.cardKey})`,
  );
}

export function takePlace(counters: Counters, busySeconds: number): Promise<Obstacle | null> {
  return admit(
    counters,
    { blocked: OUT_OF_PLACES, exhausted: OUT_OF_DECLINES },
    sql`places => 1, busy_seconds => ${busySeconds}, proved => ${counters.proved}`,
  );
}

/** Counts the charge's outcome. True when `watched` is out of declines by now. */
export async function givePlaceBack(
  { orgId, keys, cardKey, proved }: Counters,
  outcome: ChargeOutcome["kind"] | undefined,
  watched: Limit,
): Promise<boolean> {
  const room = outcome === "approved" || outcome === "declined" ? ROOM_SECONDS[outcome] : 0;
  const rows = await preparedQuery<{ exhausted: boolean }>(sql`
    SELECT ${OUT_OF_DECLINES} AS exhausted
    FROM unnest(add_to_risk_counters(${orgId}, ${keys}, places => -1, proved => ${proved},
      card_key => ${cardKey}, room_seconds => ${room}, most_room_seconds => ${ROOM_SECONDS.most},
      approved => ${Number(outcome === "approved")}, declined => ${Number(outcome === "declined")})) AS c
    JOIN jsonb_to_record(${json(watched)}) AS ${LIMIT_COLUMNS} USING (key)`);
  return rows[0]?.exhausted ?? false;
}
