// A clock that ran fast leaves waits that would last as long as it was wrong by. These are only timers, so they are
// reset without asking. The dates of gifts are changed only by a person; see correct-dates.ts.
import { LONGEST_LINK_HOURS } from "@/lib/auth/links";
import { query, sql, type Sql } from "@/lib/platform/db";
import { flagGiftsAhead, flagHoldsReleasedEarly, flagSchedulesAhead } from "./dated-ahead";
import { futureBegins, isClockBehind, present } from "@/lib/platform/present";

function resets(): Sql[] {
  const now = present();
  const future = futureBegins();
  const justWentBack = sql`EXISTS (SELECT FROM installation WHERE worker_seen_at > now() + interval '1 minute')`;
  return [
    // Every job looks at its record first, so running one early is safe. A job that failed waits 7 hours at most.
    sql`SELECT count(*) FROM graphile_worker.reschedule_jobs(ARRAY(
      SELECT id FROM graphile_worker.jobs
      WHERE run_at > now() AND (updated_at > now() + interval '1 minute' OR (attempts > 0 AND run_at > now() + interval '7 hours'))
    ), run_at => now())`,
    sql`UPDATE leases SET expires_at = now() + interval '15 seconds' WHERE expires_at > now() + interval '1 minute'`,
    sql`DELETE FROM throttles WHERE expires_at > ${future} + interval '1 day' OR ${justWentBack}`,
    sql`DELETE FROM risk_counters WHERE greatest(expires_at, busy_until, room_until) > ${future} + interval '1 day' OR ${justWentBack}`,
    sql`UPDATE organizations SET challenge_until = NULL WHERE challenge_until > ${future} + interval '1 day'`,

    // A poll goes on from its last time. Without one it reads everything again, the days that it skipped included.
    sql`UPDATE connections SET compared_at = NULL WHERE compared_at > ${future}`,
    sql`UPDATE connections SET deposits_read_at = NULL WHERE deposits_read_at > ${future}`,
    sql`UPDATE connections SET synced_at = NULL WHERE synced_at > ${future}`,
    sql`UPDATE connections SET checked_at = NULL WHERE checked_at > ${future}`,
    sql`UPDATE connections SET alerted_at = NULL WHERE alerted_at > ${future}`,
    sql`UPDATE connections SET breaker_at = NULL WHERE breaker_at > ${future}`,
    sql`UPDATE connections SET failing_since = ${now} WHERE failing_since > ${future}`,
    sql`UPDATE connections SET restored_at = ${now} WHERE restored_at > ${future}`,
    sql`UPDATE connections SET created_at = ${now} WHERE created_at > ${future}`,
    sql`UPDATE recurring_gifts SET wait_until = NULL WHERE wait_until > ${future} + interval '6 hours'`,
    sql`UPDATE recurring_gifts SET restored_at = ${now} WHERE restored_at > ${future}`,
    sql`UPDATE recurring_gifts SET behind_since = ${now} WHERE behind_since > ${future}`,
    sql`UPDATE recurring_gifts SET changed_at = ${now} WHERE changed_at > ${future}`,

    // Deadlines count from these.
    sql`UPDATE refunds SET sent_at = ${now} WHERE status IN ('pending', 'unknown') AND sent_at > ${future}`,
    sql`UPDATE refunds SET created_at = ${now} WHERE status IN ('pending', 'unknown') AND created_at > ${future}`,
    sql`UPDATE holds SET asked_at = ${now} WHERE asked_at > ${future}`,
    sql`UPDATE checkouts SET created_at = ${now} WHERE status = 'open' AND created_at > ${future}`,
    sql`UPDATE messages SET in_doubt_since = ${now} WHERE status = 'queued' AND in_doubt_since > ${future}`,
    sql`UPDATE messages SET created_at = ${now} WHERE status = 'queued' AND created_at > ${future}`,
    sql`UPDATE attention_items SET mailed_at = NULL WHERE mailed_at > ${future}`,
    sql`UPDATE installation SET created_at = ${now} WHERE created_at > ${future}`,
    sql`UPDATE scheduled_tasks SET failing_since = ${now} WHERE failing_since > ${future}`,

    // A two-step code must be later than the last one, and these others would stay good for too long.
    sql`UPDATE users SET totp_step = 0 WHERE totp_step > extract(epoch FROM ${future}) / 30`,
    sql`DELETE FROM sessions WHERE expires_at > ${future} + interval '12 hours'`,
    sql`DELETE FROM links WHERE expires_at > ${future} + make_interval(hours => ${LONGEST_LINK_HOURS})`,
    sql`DELETE FROM card_tokens WHERE created_at > ${future}`,
    sql`UPDATE text_subscriptions SET code_expires_at = ${now} WHERE code_expires_at > ${future} + interval '10 minutes'`,
  ];
}

/** Changes nothing unless a clock has been wrong. A worker calls it when it starts, and when it sees a clock go back. */
export async function recoverFromWrongClock(): Promise<void> {
  if (isClockBehind()) return;
  await flagHoldsReleasedEarly();
  for (const reset of resets()) await query(reset);
  await flagGiftsAhead();
  await flagSchedulesAhead();
}
