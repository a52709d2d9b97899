// When each kind of problem began and was last mailed. Each process keeps this in memory, for when the database is
// the problem, and shares it through the database while it can.
import { db, type Alert } from "@/lib/platform/db";
import { PROBLEM_KINDS, type ProblemKind } from "./problem";

export type Spell = Omit<Alert, "kind">;
export type Spells = Record<ProblemKind, Spell>;

const HOUR_MS = 3_600_000;
/** Long enough for a restart, in which the web process may be up before the worker. */
const GRACE_MS = 30_000;

export function noSpells(): Spells {
  return Object.fromEntries(PROBLEM_KINDS.map((kind) => [kind, { since: null, mailedAt: null }])) as Spells;
}

/** Times in the future are from a clock that was wrong, and are dropped. */
function pick(choose: (...times: number[]) => number, ...dates: (Date | null | undefined)[]): Date | null {
  const times = dates.flatMap((date) =>
    date && date.getTime() <= Date.now() + GRACE_MS ? date.getTime() : [],
  );
  return times.length > 0 ? new Date(choose(...times)) : null;
}

/** Brings `spells` up to date with the kinds that are present now, and with what other processes have stored. */
export function updateSpells(spells: Spells, present: ProblemKind[], stored: Alert[]): void {
  for (const kind of PROBLEM_KINDS) {
    const own = spells[kind];
    const theirs = stored.find((alert) => alert.kind === kind);
    own.since = present.includes(kind) ? pick(Math.min, own.since, theirs?.since, new Date()) : null;
    own.mailedAt = pick(Math.max, own.mailedAt, theirs?.mailedAt);
  }
}

/** Once for each spell, but at most hourly; and daily while one lasts. */
export function isMailDue({ since, mailedAt }: Spell): boolean {
  if (!since || Date.now() - since.getTime() < GRACE_MS) return false;
  return !mailedAt || Date.now() - mailedAt.getTime() >= (mailedAt < since ? HOUR_MS : 24 * HOUR_MS);
}

export async function storeSpells(spells: Spells, stored: Alert[]): Promise<void> {
  for (const kind of PROBLEM_KINDS) {
    const spell = spells[kind];
    const before = stored.find((alert) => alert.kind === kind);
    const isSame =
      spell.since?.getTime() === before?.since?.getTime() &&
      spell.mailedAt?.getTime() === before?.mailedAt?.getTime();
    if (!isSame) await db().alert.upsert({ where: { kind }, create: { kind, ...spell }, update: spell });
  }
}
