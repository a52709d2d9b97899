import { setTimeout as sleep } from "node:timers/promises";
import type { ChargeOutcome } from "@/lib/ports/outcomes";
import { json, preparedQuery, sql } from "@/lib/platform/db";
import { env } from "@/lib/platform/env";
import { inLine } from "@/lib/platform/in-line";
import { log } from "@/lib/platform/log";
import { challengeRefusal, startChallenge } from "./challenge";
import {
  addressLimits,
  cardLimit,
  emailLimit,
  organizationLimit,
  WINDOW_SECONDS,
  type Limit,
} from "./limits";
import { tooManyTries } from "@/lib/platform/throttle";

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

interface Obstacle {
  key: string;
  exhausted: boolean;
  retryAfter: number;
}

const OBSTACLE = sql`blocking_key AS key, exhausted, retry_after AS "retryAfter"`;

function limitsOf({ orgId, proved }: Attempt, own: Limit[]): { keys: string[]; enforced: Limit[] } {
  const all = [...own, organizationLimit(orgId)];
  return { keys: all.map(({ key }) => key), enforced: proved ? own : all };
}

async function refuse({ orgId, proved }: Attempt, obstacle: Obstacle): Promise<never> {
  if (obstacle.key.startsWith("address:") && !proved) throw challengeRefusal(obstacle.retryAfter);
  if (obstacle.key !== organizationLimit(orgId).key) throw tooManyTries(obstacle.retryAfter);
  await startChallenge(orgId);
  throw challengeRefusal();
}

export async function admitCard(attempt: Attempt): Promise<void> {
  const { orgId } = attempt;
  const card = cardLimit(orgId, attempt.cardHash);
  const { keys, enforced } = limitsOf(attempt, [
    ...addressLimits(orgId, attempt.address, attempt.proved),
    card,
  ]);
  const [obstacle] = await preparedQuery<Obstacle>(
    sql`SELECT ${OBSTACLE} FROM admit_card(${orgId}, ${keys}, ${json(enforced)}, ${WINDOW_SECONDS}, ${card.key})`,
  );
  if (obstacle) await refuse(attempt, obstacle);
}

/** Gives the place back, with what became of the charge. It never throws. */
export type Release = (outcome?: ChargeOutcome["kind"]) => Promise<void>;

async function release(orgId: number, keys: string[], outcome?: ChargeOutcome["kind"]): Promise<void> {
  const declined = outcome === "declined";
  const counters = await preparedQuery<{ key: string; declines: number; approvals: number }>(sql`
    SELECT counter_key AS key, decline_count AS declines, approval_count AS approvals
    FROM release_charge(${orgId}, ${keys}, ${Number(outcome === "approved")}, ${Number(declined)})`);
  const { key, base, credit } = organizationLimit(orgId);
  const own = counters.find((counter) => counter.key === key);
  if (declined && own && own.declines >= base + Math.floor(own.approvals * credit))
    await startChallenge(orgId);
}

export async function admitCharge(attempt: Attempt, email: string): Promise<Release> {
  const { orgId } = attempt;
  const own = [
    ...addressLimits(orgId, attempt.address, attempt.proved),
    emailLimit(orgId, email),
    cardLimit(orgId, attempt.cardHash),
  ];
  const { keys, enforced } = limitsOf(attempt, own);
  const busySeconds = Math.ceil(env().SYNTCH_TIMEOUT_MS / 1000) + 5;
  const tryOnce = async (): Promise<Obstacle | undefined> =>
    (
      await preparedQuery<Obstacle>(
        sql`SELECT ${OBSTACLE} FROM admit_charge(${orgId}, ${keys}, ${json(enforced)}, ${WINDOW_SECONDS}, ${busySeconds})`,
      )
    )[0];

  const deadline = Date.now() + MAX_WAIT_MS;
  const waitBehind = async (key: string): Promise<Obstacle | undefined> => {
    for (; ; await sleep(POLL_MS)) {
      const next = await tryOnce();
      if (next && !next.exhausted && Date.now() > deadline) throw tooManyTries(5);
      if (next?.key !== key || next.exhausted) return next;
    }
  };
  let obstacle = await tryOnce();
  while (obstacle && !obstacle.exhausted) {
    const { key } = obstacle;
    obstacle = await inLine(key, () => waitBehind(key));
  }
  if (obstacle) await refuse(attempt, obstacle);
  return (outcome) =>
    release(orgId, keys, outcome).catch((err: unknown) => log().warn({ err }, "Could not count a charge"));
}
