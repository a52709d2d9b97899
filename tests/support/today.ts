import { setTimeout as sleep } from "node:timers/promises";
import { dayIn } from "@/lib/input/days";

const ORGANIZATIONS_ZONE = "America/New_York";
const GATEWAYS_ZONE = "UTC";
/** Longer than a file of tests that count days takes on a slow machine. */
export const CLEAR_MS = 180_000;

export let TODAY = dayIn(ORGANIZATIONS_ZONE);
export let YEAR = Number(TODAY.slice(0, 4));

const endsSoon = (zone: string) => dayIn(zone) !== dayIn(zone, new Date(Date.now() + CLEAR_MS));

/** A test compares the product's today with its own, so none may begin just before the day changes. */
export async function waitOutMidnight() {
  while ([ORGANIZATIONS_ZONE, GATEWAYS_ZONE].some(endsSoon)) await sleep(1000);
  TODAY = dayIn(ORGANIZATIONS_ZONE);
  YEAR = Number(TODAY.slice(0, 4));
}
