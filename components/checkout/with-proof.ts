import type { Challenge } from "altcha-lib";

/** How long a gift waits for a proof that is still being solved, before it tries without. */
const PATIENCE_MS = 3000;

type Proof = Promise<string | undefined>;

/** The proof that was begun while the donor typed. It is good for one request. */
let ahead: Proof | undefined;

/** The solver is loaded only when there is something to solve. */
async function prove(query: string): Proof {
  try {
    const reply = await fetch(`/api/payment/challenge?${query}`);
    if (reply.status !== 200) return undefined;
    return await (await import("./proof-of-work")).solve((await reply.json()) as Challenge);
  } catch {
    return undefined;
  }
}

/** In a crowd, a gift with a proof need not queue behind the card-testing limits. The server says if there is one. */
export function proveAhead(orgId: string): void {
  ahead ??= prove(`orgId=${orgId}&ifCrowded=1`);
}

async function takeAhead(): Proof {
  const late = new Promise<null>((resolve) => setTimeout(resolve, PATIENCE_MS, null));
  const proof = await Promise.race([ahead, late]);
  if (proof !== null) ahead = undefined;
  return proof ?? undefined;
}

/** Sends again with a proof of work if the server asks for one. */
export async function withProof<T extends object>(
  orgId: string,
  send: (altcha?: string) => Promise<T>,
): Promise<T> {
  const answer = await send(await takeAhead());
  if (!("challengeRequired" in answer && answer.challengeRequired)) return answer;
  const begun = ahead;
  ahead = undefined;
  const proof = (await begun) ?? (await prove(`orgId=${orgId}`));
  return proof ? send(proof) : answer;
}
