// Through libfaketime, the release, its database and the simulators live through some weeks of the recent past.
// So renewals fall due by themselves, and nothing in the fixture is dated after the day that it was made.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const DAY_SECONDS = 86_400;
const DAYS_BACK = 60;
/** Midday in New York, when texts don't wait for the morning. */
const UTC_HOUR = 17;

const writeOffset = (file: string, seconds: number) => writeFileSync(file, `${seconds}\n`);

/** Gives the environment in which a process reads it. */
export function newClock(dir: string) {
  const library = readdirSync("/usr/lib")
    .map((name) => `/usr/lib/${name}/faketime/libfaketimeMT.so.1`)
    .find(existsSync);
  if (!library) throw new Error("Install Debian's libfaketime.");
  const file = path.join(dir, "clock");
  writeOffset(file, (UTC_HOUR - new Date().getUTCHours()) * 3600 - DAYS_BACK * DAY_SECONDS);
  return {
    LD_PRELOAD: library,
    FAKETIME_TIMESTAMP_FILE: file,
    FAKETIME_CACHE_DURATION: "1",
    FAKETIME_DONT_FAKE_MONOTONIC: "1",
  };
}

export async function moveClock(days: number) {
  const file = process.env.FAKETIME_TIMESTAMP_FILE;
  writeOffset(file, Number(readFileSync(file, "utf8")) + days * DAY_SECONDS);
  // Each process reads the file again once its copy is more than a whole second old.
  await sleep(2100);
}
