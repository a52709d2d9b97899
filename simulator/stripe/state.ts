import { createHash } from "node:crypto";
import type { Faults } from "../kit/faults";
import type { TestCard } from "./cards";
import type { Kind, Objects, StripeEvent } from "./objects";
import { missing, type Reply } from "./protocol";

export const DAY = 86_400;
export const DEFAULT_KEYS = { secretKey: "sk_test_simulator", webhookSecret: "whsec_simulator" };

interface Settings {
  latencyMs: number;
  /** What becomes of each event. `hold` keeps them until they are asked for. */
  events: "deliver" | "twice" | "drop" | "hold";
  /** Requests a second before a 429. Stripe allows 100, or 25 in a sandbox. */
  rateLimit: number;
  maxPageSize: number;
  /** What becomes of each new refund. Unless this is `succeed`, it is pending until it is finished or failed. */
  refunds?: "succeed" | "short_balance" | "slow";
  /** Cents that each payout leaves behind. */
  minimumBalance?: number;
}

/** What a session was made with, and Stripe doesn't show. */
interface Order {
  title: string;
  terms?: string;
  savesCard: boolean;
  byBank?: boolean;
  holds?: boolean;
  description?: string;
  metadata: Record<string, string>;
}

export interface Account {
  id: string;
  keyHash: string;
  livemode: boolean;
  webhookSecret: string;
  webhookUrl?: string;
  settings: Settings;
  clockOffsetMs: number;
  serial: number;
  /** Each kind is in the order that it was made. */
  objects: { [K in Kind]: Record<string, Objects[K]> };
  /** By payment method. No number is kept. */
  behaviours: Record<string, Omit<TestCard, "number" | "result">>;
  /** By open session. */
  orders: Record<string, Order>;
  /** Balance transactions that are in no payout yet, and those of each payout. */
  unpaid: string[];
  paidOut: Record<string, string[]>;
  closedDay: number;
  /** Debits and holds, by intent: when the bank next acts on each, and how. */
  awaited?: Record<string, { at: number; outcome: string }>;
  outbox: StripeEvent[];
  replays: Record<string, { request: string; at: number; reply: Reply }>;
  /** When each request of the last second came, and how many were turned away. */
  recent: number[];
  throttled: number;
}

interface Received {
  account?: string;
  call?: string;
  status: number | "drop" | "hang";
  headers: Record<string, unknown>;
  params: unknown;
}

export interface StripeWorld extends Faults {
  accounts: Record<string, Account>;
  received: Received[];
}

const hash = (key: string): string => createHash("sha256").update(key).digest("hex");

/** In seconds, on the account's own clock. */
export function nowOf({ clockOffsetMs }: Account): number {
  return Math.floor((Date.now() + clockOffsetMs) / 1000);
}

export function accountOfKey(world: StripeWorld, secretKey: string): Account | undefined {
  const keyHash = hash(secretKey);
  return Object.values(world.accounts).find((account) => account.keyHash === keyHash);
}

interface Keys {
  account?: string;
  secretKey: string;
  webhookSecret: string;
  webhookUrl?: string;
}

/** Adds an account, or replaces the keys of the one that is named. */
export function setKeys(world: StripeWorld, { account: named, secretKey, ...webhook }: Keys): Account {
  const [keyHash, livemode] = [hash(secretKey), secretKey.includes("_live_")];
  const id = named ?? accountOfKey(world, secretKey)?.id ?? `acct_${keyHash.slice(0, 16)}`;
  const kinds: Account["objects"] = {
    ...{
      customer: {},
      payment_method: {},
      payment_intent: {},
      setup_intent: {},
      charge: {},
      refund: {},
      dispute: {},
    },
    ...{ "checkout.session": {}, balance_transaction: {}, payout: {} },
  };
  const account = (world.accounts[id] ??= {
    ...{ id, keyHash, livemode, ...webhook, clockOffsetMs: 0, serial: 0, closedDay: 0, throttled: 0 },
    ...{
      objects: kinds,
      behaviours: {},
      orders: {},
      unpaid: [],
      paidOut: {},
      outbox: [],
      replays: {},
      recent: [],
    },
    settings: { latencyMs: 0, events: "deliver", rateLimit: livemode ? 100 : 25, maxPageSize: 100 },
  });
  return Object.assign(account, { keyHash, ...webhook });
}

export function createStripeWorld(accounts: StripeWorld["accounts"] = {}): StripeWorld {
  const world = { accounts, faults: [], received: [], seed: 1 };
  if (!accountOfKey(world, DEFAULT_KEYS.secretKey)) setKeys(world, DEFAULT_KEYS);
  return world;
}

const PREFIXES: Record<Kind | "event", string> = {
  ...{
    customer: "cus",
    payment_method: "pm",
    payment_intent: "pi",
    setup_intent: "seti",
    charge: "ch",
    refund: "re",
    dispute: "du",
  },
  ...{ "checkout.session": "cs", balance_transaction: "txn", payout: "po", event: "evt" },
};

export function newId(account: Account, kind: Kind | "event", prefix = PREFIXES[kind]): string {
  return `${prefix}_${account.id.slice(-6)}x${String(++account.serial).padStart(7, "0")}`;
}

type Fields<T> = T extends unknown ? Omit<T, "id" | "object" | "created"> : never;

export function add<K extends Kind>(
  account: Account,
  object: K,
  fields: Fields<Objects[K]>,
  prefix?: string,
): Objects[K] {
  const made = {
    id: newId(account, object, prefix),
    object,
    created: nowOf(account),
    livemode: account.livemode,
    ...(fields as object),
  } as unknown as Objects[K];
  (account.objects[object] as Record<string, Objects[K]>)[made.id] = made;
  return made;
}

/** Objects refer to each other by id until a reply expands them. */
export function get<K extends Kind>(account: Account, kind: K, id: unknown): Objects[K] {
  const all = account.objects[kind] as Record<string, Objects[K]>;
  const object = typeof id === "string" && Object.hasOwn(all, id) ? all[id] : undefined;
  if (!object) throw missing(kind, String(id));
  return object;
}
