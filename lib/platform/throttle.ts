import { query, sql, type Tx } from "./db";
import { Refusal } from "./refusal";
import { keyedHash } from "./secrets";

const RATES = {
  "sign-in by account": { tries: 10, seconds: 900 },
  "sign-in by address": { tries: 50, seconds: 900 },
  "link by email": { tries: 5, seconds: 3600 },
  "link by address": { tries: 300, seconds: 3600 },
  "test email": { tries: 20, seconds: 3600 },
  "api by key": { tries: 6000, seconds: 60 },
  "challenge by address": { tries: 2000, seconds: 600 },
  /** These two refuse nobody. They tell a crowd. */
  "checkout by address": { tries: 10, seconds: 600 },
  "checkout by organization": { tries: 50, seconds: 600 },
  "page by address": { tries: 60, seconds: 600 },
  "proved page by address": { tries: 600, seconds: 600 },
  "page by email": { tries: 20, seconds: 600 },
  "page by organization": { tries: 1000, seconds: 600 },
  "debit by address": { tries: 15, seconds: 1800 },
  "proved debit by address": { tries: 200, seconds: 1800 },
  "debit by email": { tries: 10, seconds: 1800 },
  "debit by organization": { tries: 300, seconds: 1800 },
  "debit by account": { tries: 10, seconds: 1800 },
  "text by number": { tries: 10, seconds: 3600 },
  "text by number, daily": { tries: 20, seconds: 86_400 },
  "help by number": { tries: 5, seconds: 86_400 },
  "text by foreign country": { tries: 20, seconds: 86_400 },
  "text abroad": { tries: 100, seconds: 86_400 },
  /** Each organization has its own limit. */
  "text by organization": { tries: 0, seconds: 86_400 },
  "code by donor": { tries: 5, seconds: 86_400 },
  "guess at a code": { tries: 5, seconds: 900 },
  "look at a page": { tries: 40, seconds: 60 },
  "proof of work": { tries: 1, seconds: 900 },
} as const;

export type Rate = keyof typeof RATES;

export function tooManyTries(retryAfterSeconds: number): Refusal {
  const minutes = Math.ceil(retryAfterSeconds / 60);
  return new Refusal(
    429,
    `There have been too many tries. Please try again in ${minutes === 1 ? "a minute" : `${minutes} minutes`}.`,
    {
      retryAfterSeconds: Math.max(1, retryAfterSeconds),
    },
  );
}

/** Counts one try. Gives the seconds to wait when it was one too many, and otherwise 0. */
export async function countTry(
  rate: Rate,
  subject: string,
  tx?: Tx,
  tries: number = RATES[rate].tries,
): Promise<number> {
  const [row] = await query<{ hits: number; seconds: number }>(
    sql`
    INSERT INTO throttles AS t (key, hits, expires_at)
    VALUES (${keyedHash(rate, subject)}, 1, now() + make_interval(secs => ${RATES[rate].seconds}))
    ON CONFLICT (key) DO UPDATE SET
      hits = CASE WHEN t.expires_at < now() THEN 1 ELSE t.hits + 1 END,
      expires_at = CASE WHEN t.expires_at < now() THEN excluded.expires_at ELSE t.expires_at END
    RETURNING hits, greatest(1, ceil(extract(epoch FROM expires_at - now())))::int AS seconds`,
    tx,
  );
  return row && row.hits > tries ? row.seconds : 0;
}

export async function throttle(rate: Rate, subject: string): Promise<void> {
  const seconds = await countTry(rate, subject);
  if (seconds > 0) throw tooManyTries(seconds);
}

/** Takes back a try that turned out well. Counting first keeps a burst from outrunning the limit. */
export async function forgiveTry(rate: Rate, subject: string): Promise<void> {
  await query(sql`UPDATE throttles SET hits = greatest(0, hits - 1) WHERE key = ${keyedHash(rate, subject)}`);
}

export async function liftThrottle(rate: Rate, subject: string, tx?: Tx): Promise<void> {
  await query(sql`DELETE FROM throttles WHERE key = ${keyedHash(rate, subject)}`, tx);
}
