import { Webhook } from "standardwebhooks";
import { donationResource, recurringGiftResource } from "@/lib/api/rest/resources";
import { db, transaction, type WebhookDelivery } from "@/lib/platform/db";
import { env } from "@/lib/platform/env";
import { sendHttp, type HttpResult } from "@/lib/platform/http";
import { queue, subjectJob } from "@/lib/platform/queue";
import { unseal, webhookContext } from "@/lib/platform/secrets";

const TIMEOUT_MS = 15_000;
/** The waits between tries: about two days in all. */
const RETRY_SECONDS = [5, 60, 300, 1800, 7200, 18_000, 36_000, 86_400];

async function bodyOf({
  id,
  orgId,
  type,
  donationId,
  recurringGiftId,
  createdAt,
}: WebhookDelivery): Promise<string> {
  const data = donationId
    ? await donationResource(orgId, donationId)
    : await recurringGiftResource(orgId, recurringGiftId ?? "");
  const body = JSON.stringify({ type, timestamp: createdAt, orgId: String(orgId), data });
  await db().webhookDelivery.update({ where: { id }, data: { body } });
  return body;
}

/** Never the receiver's own words, which are not ours to keep or show. */
function describe(result: HttpResult): string {
  if (result.kind === "reply") return `HTTP ${result.status}`;
  if (result.kind === "lost")
    return result.reason === "timeout" ? "No answer in time" : "The connection was lost";
  return result.reason === "address"
    ? `The address ${result.detail}`
    : `Could not connect (${result.detail})`;
}

export async function deliverWebhook(orgId: number, id: string): Promise<void> {
  const delivery = await db().webhookDelivery.findFirst({
    where: { orgId, id, status: "pending" },
    include: { endpoint: true },
  });
  if (!delivery) return;
  const body = delivery.body ?? (await bodyOf(delivery));
  const now = new Date();
  const headers = {
    "content-type": "application/json",
    "user-agent": "Almoner",
    "webhook-id": id,
    "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
    "webhook-signature": new Webhook(unseal(delivery.endpoint.secret, webhookContext(orgId))).sign(
      id,
      now,
      body,
    ),
  };
  const result = await sendHttp({
    url: delivery.endpoint.url,
    method: "POST",
    headers,
    body,
    timeoutMs: TIMEOUT_MS,
    trustedOrigins: env().WEBHOOK_ALLOWED_ORIGINS,
  });

  const delivered = result.kind === "reply" && result.status >= 200 && result.status < 300;
  const wait = delivered ? undefined : RETRY_SECONDS[delivery.attempts];
  await transaction(async (tx) => {
    const status = delivered ? "delivered" : wait ? "pending" : "failed";
    await tx.webhookDelivery.updateMany({
      where: { id },
      data: { status, attempts: { increment: 1 }, result: describe(result) },
    });
    if (wait) await queue([subjectJob("deliver-webhook", delivery, wait)], tx);
  });
}
