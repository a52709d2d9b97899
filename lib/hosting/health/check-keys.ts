import { isIdle } from "@/lib/connections/accounts/in-use";
import {
  listSecretHolders,
  nameHolders,
  remediesFor,
  stateOf,
  type SecretHolder,
} from "@/lib/hosting/stored-secrets";
import { db } from "@/lib/platform/db";
import type { Problem } from "./problem";

/** Nobody may remember the password of an account that was closed long ago. */
async function isNeeded({ connectionId: id }: SecretHolder): Promise<boolean> {
  const connection = id && (await db().connection.findUnique({ where: { id } }));
  return !connection || !(await isIdle(connection));
}

function keysProblem(holders: SecretHolder[], summary: string): Problem[] {
  if (holders.length === 0) return [];
  return [
    {
      kind: "keys",
      summary,
      notice: "Almoner can’t read a saved password or key, so gifts may be failing.",
      orgIds: holders.flatMap(({ orgIds }) => orgIds),
    },
  ];
}

export async function checkKeys(): Promise<Problem[]> {
  const locked: SecretHolder[] = [];
  const forgotten: SecretHolder[] = [];
  for (const holder of await listSecretHolders()) {
    const state = stateOf(holder);
    if (state === "locked") locked.push(holder);
    if (state === "forgotten" && (await isNeeded(holder))) forgotten.push(holder);
  }
  return [
    ...keysProblem(
      locked,
      `ENCRYPTION_KEYS does not open ${nameHolders(locked)}. Put the right keys back, and restart. If they are lost, run \`almoner keys forget\`.`,
    ),
    ...keysProblem(forgotten, `Almoner no longer has ${nameHolders(forgotten)}. ${remediesFor(forgotten)}`),
  ];
}
