import { randomInt } from "node:crypto";
import { createChallenge, verifySolution, type Challenge } from "altcha-lib";
import { deriveKey } from "altcha-lib/algorithms/pbkdf2";
import { z } from "zod";
import { queueTeamMail } from "@/lib/records/orgs/queue-team-mail";
import { transaction } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import { keyedHash } from "@/lib/platform/secrets";
import { countTry } from "@/lib/platform/throttle";

const CHALLENGE_MS = 3_600_000;
const PROOF_LIFE_MS = 600_000;
/** Together, two to four million PBKDF2 rounds: a few seconds on a phone. */
const ROUNDS = 2000;
const TRIES = [1000, 2000] as const;

export function isChallenged(org: { challengeUntil: Date | null }): boolean {
  return org.challengeUntil !== null && org.challengeUntil > new Date();
}

/** Counts a donor who has begun to type. True when enough others have that a proof of work is worth its battery. */
export async function isCrowded(
  org: { id: number; challengeUntil: Date | null },
  addressGroup: string,
): Promise<boolean> {
  const waits = await Promise.all([
    countTry("checkout by address", `${org.id} ${addressGroup}`),
    countTry("checkout by organization", String(org.id)),
  ]);
  return isChallenged(org) || waits.some((seconds) => seconds > 0);
}

/** `retryAfterSeconds` is for a client that sends no proof. */
export function challengeRefusal(retryAfterSeconds = 1): Refusal {
  return new Refusal(
    429,
    "This page needs to check your browser first. Nothing was charged. Please try again.",
    {
      retryAfterSeconds: Math.max(1, retryAfterSeconds),
      challengeRequired: true,
    },
  );
}

/** Starts or prolongs the demand for a proof of work. Only starting it mails the admins. */
export async function startChallenge(orgId: number): Promise<void> {
  const data = { challengeUntil: new Date(Date.now() + CHALLENGE_MS) };
  await transaction(async (tx) => {
    const calm = [{ challengeUntil: null }, { challengeUntil: { lt: new Date() } }];
    const started = await tx.organization.updateMany({ where: { id: orgId, OR: calm }, data });
    if (started.count > 0)
      await queueTeamMail(tx, orgId, ["owner", "finance"], (email) => ({
        kind: "card-testing",
        orgId,
        email,
      }));
    else await tx.organization.update({ where: { id: orgId }, data });
  });
}

/** Keyed by organization, so that a proof for one is worth nothing at another. */
function secretsFor(orgId: number): { hmacSignatureSecret: string; hmacKeySignatureSecret: string } {
  return {
    hmacSignatureSecret: keyedHash("altcha", String(orgId)),
    hmacKeySignatureSecret: keyedHash("altcha key", String(orgId)),
  };
}

export function issueChallenge(orgId: number): Promise<Challenge> {
  const expiresAt = new Date(Date.now() + PROOF_LIFE_MS);
  return createChallenge({
    algorithm: "PBKDF2/SHA-256",
    cost: ROUNDS,
    counter: randomInt(...TRIES),
    deriveKey,
    expiresAt,
    ...secretsFor(orgId),
  });
}

const proofSchema = z.object({
  challenge: z.object({
    signature: z.string(),
    parameters: z.looseObject({
      algorithm: z.string(),
      nonce: z.string(),
      salt: z.string(),
      cost: z.number(),
      keyLength: z.number(),
      keyPrefix: z.string(),
    }),
  }),
  solution: z.object({ counter: z.int(), derivedKey: z.string() }),
});

async function solvedNonce(orgId: number, encoded: string): Promise<string | undefined> {
  try {
    const proof = proofSchema.parse(JSON.parse(Buffer.from(encoded, "base64").toString()));
    const { verified } = await verifySolution({ ...proof, deriveKey, ...secretsFor(orgId) });
    return verified ? proof.challenge.parameters.nonce : undefined;
  } catch {
    return undefined;
  }
}

/** True for ALTCHA's base64 payload when it is solved, fresh and not used before. */
export async function spendProof(orgId: number, encoded: string | undefined): Promise<boolean> {
  const nonce = encoded && (await solvedNonce(orgId, encoded));
  return nonce ? (await countTry("proof of work", nonce)) === 0 : false;
}
