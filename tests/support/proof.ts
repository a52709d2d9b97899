import { solveChallenge } from "altcha-lib";
import { deriveKey } from "altcha-lib/algorithms/pbkdf2";
import { call } from "./client";

/** A solved proof of work, as the page sends it. */
export async function proofFor(appUrl: string, orgId: number) {
  const challenge = (await call(`${appUrl}/api/payment/challenge?orgId=${orgId}`, { method: "GET" })).body;
  return btoa(JSON.stringify({ challenge, solution: await solveChallenge({ challenge, deriveKey }) }));
}
