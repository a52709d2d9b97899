import { query, sql } from "@/lib/platform/db";
import { log } from "@/lib/platform/log";
import { recoverFromWrongClock } from "./recover-from-wrong-clock";

/** Smaller steps are a time server's corrections, and hold nothing up for long. */
const STEP_MS = 60_000;

async function hasDatabaseClockGoneBack(): Promise<boolean> {
  const step = sql`make_interval(secs => ${STEP_MS / 1000})`;
  return (await query(sql`SELECT FROM installation WHERE worker_seen_at > now() + ${step}`)).length > 0;
}

/** Gives a function to call often. Its first call recovers in any case, since the clock may have been set meanwhile. */
export function watchClock(): () => Promise<void> {
  let latest = Date.now();
  let isRecoveryOwed = true;
  return async () => {
    const now = Date.now();
    if (now < latest - STEP_MS || (await hasDatabaseClockGoneBack())) {
      log().warn("The clock has gone back");
      isRecoveryOwed = true;
    }
    latest = now;
    if (!isRecoveryOwed) return;
    try {
      await recoverFromWrongClock();
      isRecoveryOwed = false;
    } catch (err) {
      // Renewals and receipts must go on meanwhile.
      log().error({ err }, "Could not look for the traces of a wrong clock");
    }
  };
}
