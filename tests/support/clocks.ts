import { vi } from "vitest";
import { addDays, dayIn } from "@/lib/input/days";

const ZONE = "America/New_York";

/** Moves this process's clock and a simulator's on by New York's days, which are not all 24 hours long. */
export async function moveClocks(provider, days: number) {
  const noon = Date.parse(`${addDays(dayIn(ZONE), days)}T17:00:00Z`);
  const [{ now }] = await provider.control("clock", {});
  const dayAfter = (minutes: number) => dayIn(ZONE, new Date(Date.parse(now) + minutes * 60_000));
  const minutes = [0, -60, 60]
    .map((shift) => days * 24 * 60 + shift)
    .find((each) => dayAfter(each) === addDays(dayAfter(0), days));
  await provider.control("clock", { minutes });
  vi.useFakeTimers({ toFake: ["Date"], now: noon, shouldAdvanceTime: true });
}
