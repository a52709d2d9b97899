import { setTimeout as sleep } from "node:timers/promises";
import { callTimeoutMs } from "@/lib/platform/env";
import { inLine } from "@/lib/platform/in-line";
import { log } from "@/lib/platform/log";
import { tooManyTries } from "@/lib/platform/throttle";
import type { ChargeOutcome } from "@/lib/ports/outcomes";
import { challengeRefusal, startChallenge } from "./challenge";
import { countCard, givePlaceBack, takePlace, type Counters, type Obstacle } from "./counters";
import { addressLimits, cardLimit, emailLimit, organizationLimit, type Limit } from "./limits";

/** A charge that finds too many others in flight waits for them rather than being refused. */
const MAX_WAIT_MS = 60_000;
const POLL_MS = 25;

export interface Attempt {
  orgId: number;
  address: string;
  cardHash: string;
  /** It came with a proof of work, which lifts the organization's limit and raises the address's. */
  proved: boolean;
}

function countersOf({ orgId, address, cardHash, proved }: Attempt, ...more: Limit[]): Counters {
  const card = cardLimit(orgId, cardHash);
  const own = [...addressLimits(orgId, address, proved), ...more, card];
  const all = [...own, organizationLimit(orgId)];
  return { orgId, keys: all.map(({ key }) => key), enforced: proved ? own : all, cardKey: card.key, proved };
}

async function refuse({ orgId, proved }: Attempt, obstacle: Obstacle): Promise<never> {
  if (obstacle.key.startsWith("address:") && !proved) throw challengeRefusal(obstacle.retryAfter);
  if (obstacle.key !== organizationLimit(orgId).key) throw tooManyTries(obstacle.retryAfter);
  await startChallenge(orgId);
  throw challengeRefusal();
}

export async function admitCard(attempt: Attempt): Promise<void> {
  const obstacle = await countCard(countersOf(attempt));
  if (obstacle) await refuse(attempt, obstacle);
}

/** Gives the place back, with what became of the charge. It never throws. */
export type Release = (outcome?: ChargeOutcome["kind"]) => Promise<void>;

async function release(counters: Counters, outcome?: ChargeOutcome["kind"]): Promise<void> {
  const exhausted = await givePlaceBack(counters, outcome, organizationLimit(counters.orgId));
  if (exhausted && outcome === "declined") await startChallenge(counters.orgId);
}

export async function admitCharge(attempt: Attempt, email: string): Promise<Release> {
  const counters = countersOf(attempt, emailLimit(attempt.orgId, email));
  const tryOnce = (): Promise<Obstacle | null> => takePlace(counters, Math.ceil(callTimeoutMs() / 1000) + 5);

  const deadline = Date.now() + MAX_WAIT_MS;
  const waitBehind = async (key: string): Promise<Obstacle | null> => {
    for (; ; await sleep(POLL_MS)) {
      const next = await tryOnce();
      if (next && !next.exhausted && Date.now() > deadline) throw tooManyTries(5);
      if (next?.key !== key || next.exhausted) return next;
    }
  };
  let obstacle = await tryOnce();
  while (obstacle && !obstacle.exhausted) {
    const { key } = obstacle;
    obstacle = await inLine(`${key} ${attempt.proved}`, () => waitBehind(key));
  }
  if (obstacle) await refuse(attempt, obstacle);
  return (outcome) =>
    release(counters, outcome).catch((err: unknown) => log().warn({ err }, "Could not count a charge"));
}
