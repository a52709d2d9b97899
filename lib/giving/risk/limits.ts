import { utcDay } from "@/lib/input/days";
import { addressGroup } from "@/lib/platform/client-address";
import { sql } from "@/lib/platform/db";
import { keyedHash } from "@/lib/platform/secrets";

export const WINDOW_SECONDS = 1800;

interface Allowance {
  /** Declines allowed in a window: `base`, plus `credit` for each approval, up to `cap`. */
  base: number;
  credit: number;
  cap?: number;
  /** Tokens issued, and distinct cards seen, beyond those that went on to be approved. */
  tokenized?: number;
  cards?: number;
  /** Declines and charges in flight together, where that may be more than the declines allowed. */
  places?: number;
  /** More places, for each second of room that a crowd has earned. */
  room?: number;
  /** The limit is not for charges with a proof of work, so those take none of its places. */
  unproved?: true;
}

export interface Limit extends Allowance {
  key: string;
}

/**
 * An appeal needs hundreds of charges in flight within seconds. Each card's first approval earns room, which drains
 * away by the clock, and a decline takes back four approvals' worth. So it opens only while different cards are
 * being approved quickly, over four in five of them.
 */
export const ROOM_SECONDS = { approved: 0.4, declined: -1.6, most: 25 };

// Approvals never count against anybody. They earn room, since honest crowds have some declines too.
const ALLOWANCES = {
  address: { base: 15, credit: 0.025, cap: 20, tokenized: 1200, cards: 600, unproved: true },
  addressEverywhere: { base: 100, credit: 0.1, unproved: true },
  // With a proof of work, so that one person's declines don't lock out a congregation's Wi-Fi.
  provedAddress: { base: 60, credit: 0.1, cap: 200, places: 200, tokenized: 2400, cards: 1200 },
  provedAddressEverywhere: { base: 300, credit: 0.1 },
  email: { base: 10, credit: 0.1, cap: 20 },
  card: { base: 10, credit: 0.5, cap: 100 },
  organization: { base: 70, credit: 0.1, tokenized: 3000, room: 20, unproved: true },
} satisfies Record<string, Allowance>;

// How a counter `c` is held against its limit `l`.
export const LIMIT_COLUMNS = sql`
  l(key text, base int, credit float8, cap int, tokenized int, cards int, places int, room int, unproved bool)`;
const DECLINES_ALLOWED = sql`least(l.cap, l.base + floor(c.approvals * l.credit))`;
export const OUT_OF_DECLINES = sql`c.declines >= ${DECLINES_ALLOWED}`;
export const OUT_OF_CARDS = sql`
  (${OUT_OF_DECLINES} OR c.tokenized - c.approvals >= l.tokenized OR c.cards - c.approvals >= l.cards)`;
const IN_FLIGHT = sql`
  greatest(0, c.in_flight - c.proved_in_flight * (l.unproved IS TRUE)::int) * (c.busy_until > now())::int`;
const ROOM = sql`greatest(0, floor(l.room * extract(epoch FROM c.room_until - now())))`;
/** A charge in flight counts as a decline until it is known not to be one, so a burst can't outrun a limit. */
export const OUT_OF_PLACES = sql`
  (${OUT_OF_DECLINES} OR c.declines + ${IN_FLIGHT} >= greatest(l.places, ${DECLINES_ALLOWED} + ${ROOM}))`;

/** The day is part of the hash, so no stored value recognizes a card for longer than that. */
export function cardHash(number: string): string {
  return keyedHash(`card ${utcDay(new Date())}`, number).slice(0, 22);
}

export function addressLimits(orgId: number, address: string, proved: boolean): Limit[] {
  const group = addressGroup(address);
  return [
    { key: `address:${orgId}:${group}`, ...ALLOWANCES[proved ? "provedAddress" : "address"] },
    { key: `address:${group}`, ...ALLOWANCES[proved ? "provedAddressEverywhere" : "addressEverywhere"] },
  ];
}

export function emailLimit(orgId: number, email: string): Limit {
  return { key: `email:${orgId}:${keyedHash("email", email).slice(0, 22)}`, ...ALLOWANCES.email };
}

export function cardLimit(orgId: number, hash: string): Limit {
  return { key: `card:${orgId}:${hash}`, ...ALLOWANCES.card };
}

/** Reaching this one asks donors for a proof of work, instead of turning them away. */
export function organizationLimit(orgId: number): Limit {
  return { key: `org:${orgId}`, ...ALLOWANCES.organization };
}
