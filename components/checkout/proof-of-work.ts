import { solveChallenge, type Challenge } from "altcha-lib";
import { deriveKey } from "altcha-lib/algorithms/web/pbkdf2";

/** Gives ALTCHA's payload for a fresh challenge. */
export async function prove(orgId: string): Promise<string> {
  const challenge = (await (await fetch(`/api/payment/challenge?orgId=${orgId}`)).json()) as Challenge;
  return btoa(JSON.stringify({ challenge, solution: await solveChallenge({ challenge, deriveKey }) }));
}
