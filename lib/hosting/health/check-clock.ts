import { countGiftsAhead } from "@/lib/hosting/clock/dated-ahead";
import { isClockBehind } from "@/lib/platform/present";
import { plural } from "@/lib/input/text";
import { query, sql } from "@/lib/platform/db";
import type { Problem } from "./problem";

const MOST_APART_MS = 120_000;

function wrongClock(summary: string): Problem[] {
  return [
    { kind: "clock", summary, notice: "The server’s clock is wrong, so gifts may get the wrong date." },
  ];
}

export async function checkClock(): Promise<Problem[]> {
  const asked = new Date();
  if (isClockBehind())
    return wrongClock(`This machine's clock says ${asked.toISOString()}. No gift is taken until it is set.`);
  const [{ now } = { now: asked }] = await query<{ now: Date }>(sql`SELECT now()`);
  if (now.getTime() < asked.getTime() - MOST_APART_MS || now.getTime() > Date.now() + MOST_APART_MS)
    return wrongClock(
      `This machine's clock says ${asked.toISOString()}, and the database's ${now.toISOString()}. Set the one that is wrong.`,
    );

  const ahead = await countGiftsAhead();
  if (ahead.length === 0) return [];
  const count = ahead.reduce((sum, { gifts }) => sum + gifts, 0);
  return [
    {
      kind: "clock",
      summary: `The books have ${plural(count, "gift")} dated in the future, so the clock was wrong then or is wrong now. Check it, and then run \`almoner correct-dates\`.`,
      notice: "The server’s clock was wrong, and some gifts are dated in the future.",
      orgIds: ahead.map(({ orgId }) => orgId),
    },
  ];
}
