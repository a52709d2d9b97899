import { dayIn, parseTimeZone, type Day } from "@/lib/input/days";

/** Hours from UTC. Names that several countries use, such as IST, are left out. */
const OFFSETS: Record<string, number> = {
  ...{
    Z: 0,
    UTC: 0,
    GMT: 0,
    WET: 0,
    BST: 1,
    CET: 1,
    CEST: 2,
    EET: 2,
    EEST: 3,
    SAST: 2,
    SGT: 8,
    HKT: 8,
    JST: 9,
    KST: 9,
  },
  ...{
    AEST: 10,
    AEDT: 11,
    NZST: 12,
    NZDT: 13,
    NST: -3.5,
    NDT: -2.5,
    AST: -4,
    ADT: -3,
    EST: -5,
    EDT: -4,
    CST: -6,
  },
  ...{ CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, AKST: -9, AKDT: -8, HST: -10 },
};

const REGIONS: [RegExp, string][] = [
  [/\b(E[SD]?T|eastern)\b/i, "America/New_York"],
  [/\b(C[SD]?T|central(?! euro))\b/i, "America/Chicago"],
  [/\b(M[SD]?T|mountain)\b/i, "America/Denver"],
  [/\b(P[SD]?T|pacific)\b(?!\/)/i, "America/Los_Angeles"],
  [/\barizona\b/i, "America/Phoenix"],
  [/\balaska\b/i, "America/Anchorage"],
  [/\bhawaii\b/i, "Pacific/Honolulu"],
];

const OFFSET = /(?:^|UTC|GMT) ?([+−-])(\d\d?)(?::?(\d\d))?(?!\d)/i;
const names = new Map<string, string | undefined>();

/** The zone that a heading or a title names. "EST" there stands for the whole year's Eastern time. */
export function zoneIn(text: string): string | undefined {
  const [named] = /\b[a-z]+(?:\/[a-z_-]+)+/i.exec(text) ?? [];
  if (named && !names.has(named) && names.size < 1000) {
    const parsed = parseTimeZone(named);
    names.set(named, parsed.ok ? parsed.value : undefined);
  }
  const words = text.replace(/_/g, " ");
  return (
    names.get(named ?? "") ??
    REGIONS.find(([pattern]) => pattern.test(words))?.[1] ??
    OFFSET.exec(words)?.[0] ??
    words
      .toUpperCase()
      .match(/[A-Z]{3,4}\b/g)
      ?.find((word) => word in OFFSETS && new RegExp(`\\b${word}\\b`, "i").test(words))
  );
}

function fixedOffset(zone: string): number | undefined {
  const [, sign, hours, minutes = 0] = OFFSET.exec(zone) ?? [];
  return sign
    ? (sign === "+" ? 1 : -1) * (Number(hours) + Number(minutes) / 60)
    : OFFSETS[zone.toUpperCase()];
}

const offsetFormats = new Map<string, Intl.DateTimeFormat>();

function offsetAt(timeZone: string, moment: number): number {
  let format = offsetFormats.get(timeZone);
  if (!format)
    offsetFormats.set(
      timeZone,
      (format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" })),
    );
  return fixedOffset(format.format(moment)) ?? 0;
}

const HOUR_MS = 3_600_000;

/** The day in `home` of a time on a clock in `zone`, given as if it were UTC. Undefined for an unknown zone. */
export function dayAtHome(clock: number, zone: string, home: string): Day | undefined {
  let offset = /^\(/.test(zone) ? undefined : fixedOffset(zone);
  if (offset === undefined) {
    const region = zoneIn(zone);
    if (!region) return undefined;
    offset = fixedOffset(region) ?? offsetAt(region, clock - offsetAt(region, clock) * HOUR_MS);
  }
  return dayIn(home, new Date(clock - offset * HOUR_MS));
}
