import { Webhook } from "standardwebhooks";
import { donationResource, recurringGiftResource } from "@/lib/api/rest/resources";
import { db, transaction, type WebhookDelivery, type WebhookEndpoint } from "@/lib/platform/db";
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

async function post(
  delivery: WebhookDelivery,
  endpoint: WebhookEndpoint,
): Promise<{ delivered: boolean; result: string }> {
  const secret = unseal(endpoint.secret, webhookContext(endpoint.orgId));
  if (secret === undefined)
    return {
      delivered: false,
      result: "Its signing secret can’t be read. Remove the webhook, and add it again",
    };
  const body = delivery.body ?? (await bodyOf(delivery));
  const now = new Date();
  const reply = await sendHttp({
    url: endpoint.url,
    method: "POST",
    headers: {
      "content-type": "application/json",
      "user-agent": "Almoner",
      "webhook-id": delivery.id,
      "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
      "webhook-signature": new Webhook(secret).sign(delivery.id, now, body),
    },
    body,
    timeoutMs: TIMEOUT_MS,
    trustedOrigins: env().WEBHOOK_ALLOWED_ORIGINS,
  });
  const delivered = reply.kind === "reply" && reply.status >= 200 && reply.status < 300;
  return { delivered, result: describe(reply) };
}

export async function deliverWebhook(orgId: number, id: string): Promise<void> {
  const delivery = await db().webhookDelivery.findFirst({
    where: { orgId, id, status: "pending" },
    include: { endpoint: true },
  });
  if (!delivery) return;
  const { delivered, result } = await post(delivery, delivery.endpoint);
  const wait = delivered ? undefined : RETRY_SECONDS[delivery.attempts];
  await transaction(async (tx) => {
    const status = delivered ? "delivered" : wait ? "pending" : "failed";
    await tx.webhookDelivery.updateMany({
      where: { id },
      data: { status, attempts: { increment: 1 }, result },
    });
    if (wait) await queue([subjectJob("deliver-webhook", delivery, wait)], tx);
  });
}
