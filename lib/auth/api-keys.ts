import * as z from "zod/mini";
import { audit, type Actor } from "@/lib/records/history/audit";
import { textField } from "@/lib/input/people";
import { isUuid } from "@/lib/input/text";
import { db, type ApiKey, type Organization } from "@/lib/platform/db";
import { found, parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { randomToken, sha256 } from "@/lib/platform/secrets";
import { throttle } from "@/lib/platform/throttle";

/** Gives the key, which can't be shown again. */
export async function createApiKey(
  actor: Actor,
  typed: { name?: string; readOnly: boolean; canManage?: boolean },
): Promise<string> {
  const { name } = parseOrRefuse(
    z.object({ name: textField("a name for the key", { required: true, max: 60 }) }),
    typed,
  );
  const { readOnly, canManage = false } = typed;
  const key = `alm_${randomToken()}`;
  await db().apiKey.create({
    data: { orgId: actor.orgId, name, readOnly, canManage, keyHash: sha256(key), hint: key.slice(-4) },
  });
  await audit(
    actor,
    "Created an API key",
    `${name} (${readOnly ? "read-only" : "full access"}${canManage ? ", with settings" : ""})`,
  );
  return key;
}

export async function revokeApiKey(actor: Actor, id: string): Promise<void> {
  const revoked = isUuid(id)
    ? await db().apiKey.updateManyAndReturn({
        where: { orgId: actor.orgId, id },
        data: { revokedAt: new Date() },
      })
    : [];
  await audit(actor, "Revoked an API key", found(revoked[0], "API key").name);
}

export async function apiKeyFrom(authorization: string | null): Promise<ApiKey & { org: Organization }> {
  const given = /^Bearer +(\S+)$/i.exec(authorization ?? "")?.[1];
  const key =
    given &&
    (await db().apiKey.findFirst({
      where: { keyHash: sha256(given), revokedAt: null },
      include: { org: true },
    }));
  if (!key) throw new Refusal(401, "Send a valid API key, as Authorization: Bearer KEY.");
  await throttle("api by key", key.id);
  return key;
}
