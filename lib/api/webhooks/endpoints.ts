import { randomBytes } from "node:crypto";
import { isUuid } from "@/lib/input/text";
import { parseWebAddress } from "@/lib/input/web-address";
import { addressProblem } from "@/lib/platform/address-guard";
import { db, transaction } from "@/lib/platform/db";
import { env } from "@/lib/platform/env";
import { queue, subjectJob } from "@/lib/platform/queue";
import { found, invalidField, Refusal } from "@/lib/platform/refusal";
import { seal, webhookContext } from "@/lib/platform/secrets";
import { audit, type Actor } from "@/lib/records/history/audit";

const MAX_ENDPOINTS = 10;

/** Gives the signing secret, which is shown once. The audit log has only the origin: a path can hold a token. */
export async function addEndpoint(actor: Actor, typedUrl: string): Promise<string> {
  const { orgId } = actor;
  const url = parseWebAddress(typedUrl, "The address", true);
  if (!url.ok) throw invalidField("url", url.error);
  const problem = addressProblem(new URL(url.value), env().WEBHOOK_ALLOWED_ORIGINS);
  if (problem)
    throw invalidField("url", `The address ${problem}, unless WEBHOOK_ALLOWED_ORIGINS lists its origin.`);
  if ((await db().webhookEndpoint.count({ where: { orgId } })) >= MAX_ENDPOINTS)
    throw new Refusal(409, `An organization can have ${MAX_ENDPOINTS} webhooks at most.`);
  const secret = `whsec_${randomBytes(32).toString("base64")}`;
  await db().webhookEndpoint.create({
    data: { orgId, url: url.value, secret: seal(secret, webhookContext(orgId)) },
  });
  await audit(actor, "Added a webhook", new URL(url.value).origin);
  return secret;
}

export async function removeEndpoint(actor: Actor, id: string): Promise<void> {
  const endpoint = found(
    isUuid(id) ? await db().webhookEndpoint.findFirst({ where: { orgId: actor.orgId, id } }) : null,
    "webhook",
  );
  await db().webhookEndpoint.delete({ where: { id } });
  await audit(actor, "Removed a webhook", new URL(endpoint.url).origin);
}

export async function resendDelivery({ orgId }: Actor, id: string): Promise<void> {
  await transaction(async (tx) => {
    const [delivery] = isUuid(id)
      ? await tx.webhookDelivery.updateManyAndReturn({ where: { orgId, id }, data: { status: "pending" } })
      : [];
    await queue([subjectJob("deliver-webhook", found(delivery, "delivery"))], tx);
  });
}
