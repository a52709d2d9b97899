import { createHash, randomBytes } from "node:crypto";
import type { Faults } from "../kit/faults";
import { ApiError, optional, type Answer } from "./protocol";
import type { CallName } from "./routes";
import { DEFAULT_CREDENTIALS, newMerchant, type Credentials, type Merchant } from "./state";

interface Received {
  merchantKey?: string;
  call?: CallName;
  method: string;
  path: string;
  status: number | "drop" | "hang";
  hasProxySecret: boolean;
  correlationId?: string;
  body: unknown;
}

export interface World extends Faults {
  merchants: Record<string, Merchant>;
  /** Bearer token to merchant key. */
  sessions: Map<string, string>;
  received: Received[];
}

const hash = (password: string): string => createHash("sha256").update(password).digest("hex");

export function createWorld(merchants: Record<string, Merchant> = {}): World {
  const world = { merchants, sessions: new Map(), faults: [], received: [], seed: 1 };
  if (!merchants[DEFAULT_CREDENTIALS.merchantKey]) setCredentials(world, DEFAULT_CREDENTIALS);
  return world;
}

/** Adds a merchant, or changes the API user of one that exists. */
export function setCredentials(world: World, { merchantKey, username, password }: Credentials): void {
  const merchant = (world.merchants[merchantKey] ??= newMerchant(merchantKey, username, ""));
  Object.assign(merchant, { username, passwordHash: hash(password) });
}

export function merchantOfUser(world: World, username: unknown): Merchant | undefined {
  return Object.values(world.merchants).find((merchant) => merchant.username === username);
}

export function signIn(world: World, merchant: Merchant | undefined, fields: unknown): Answer {
  if (merchant?.passwordHash !== hash(optional(fields, "Password", 1000))) {
    throw new ApiError(401, "Unauthorized", "Invalid UserName or Password");
  }
  const BearerToken = `eyJzaW11bGF0b3IiOjF9.${randomBytes(24).toString("base64url")}.simulated`;
  world.sessions.set(BearerToken, merchant.merchantKey);
  return { status: 200, body: { UserName: merchant.username, BearerToken, ResponseStatus: {} } };
}
