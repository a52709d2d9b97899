import { hasCredentials } from "@/lib/connections/accounts/connection";
import { connectionById, paymentOrg, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { offers } from "@/lib/connections/catalogue/registry";
import { findWaiting, syncPayment } from "@/lib/giving/gifts/follow-gift";
import { isUuid } from "@/lib/input/text";
import { db, transaction } from "@/lib/platform/db";
import { log } from "@/lib/platform/log";
import { backOffSeconds, connectionJob, queue, subjectJob } from "@/lib/platform/queue";
import { found, Refusal } from "@/lib/platform/refusal";
import { resolveCheckout } from "./resolve-checkout";

/** With the back-off, about a day. By then the daily comparison has read the same. */
const MOST_TRIES = 35;

/** Checks an event's signature, and stores it once, with the job that acts on it. */
export async function receiveEvent(connectionId: string, body: Buffer, headers: Headers): Promise<void> {
  const row = isUuid(connectionId)
    ? await db().connection.findUnique({ where: { id: connectionId }, select: { orgId: true } })
    : null;
  const connection = connectionById(await paymentOrg(found(row, "connection").orgId), connectionId);
  const { id, orgId } = connection;
  const events = found(
    hasCredentials(connection) && offers(connection, "events") ? gatewayFor(connection).events : null,
    "connection that takes events",
  );
  const hint = await events.readEvent(body, headers);
  if (!hint) {
    log().warn({ orgId, connectionId: id }, "An event was refused: its signature is wrong or old");
    throw new Refusal(400, "The signature is wrong or too old, or the body is no event.");
  }
  const { isProgress, isAboutPayout, ...ids } = hint;
  // Every card payment has such an event, and reading each again would use up the provider's rate limit.
  const isNews = isProgress
    ? await findWaiting(orgId, id, ids.transactionId ?? "")
    : (ids.sessionId ?? ids.transactionId);
  await transaction(async (tx) => {
    const data = { ...ids, orgId, connectionId: id, handled: !isNews };
    const [stored] = await tx.providerEvent.createManyAndReturn({ data, skipDuplicates: true });
    if (stored && !stored.handled) await queue([subjectJob("handle-event", stored)], tx);
    if (stored && isAboutPayout) await queue([connectionJob("compare-books", connection)], tx);
  });
}

/** Reads again whatever the event is about, if that is ours. So no event, in any order, can make the books wrong. */
export async function handleEvent(org: PaymentOrg, id: string): Promise<void> {
  const event = await db().providerEvent.findFirst({ where: { id, orgId: org.id, handled: false } });
  if (!event) return;
  const { connectionId, sessionId, transactionId, tries } = event;
  const checkout =
    sessionId &&
    (await db().checkout.findUnique({ where: { connectionId_sessionId: { connectionId, sessionId } } }));
  // It has a job of its own, which keeps trying.
  if (checkout) await resolveCheckout(org, checkout.id);
  const failed = transactionId && (await syncPayment(org, connectionId, transactionId)).kind !== "ok";
  const handled = !failed || tries >= MOST_TRIES;
  await db().providerEvent.updateMany({ where: { id }, data: { handled, tries: { increment: 1 } } });
  if (!handled) await queue([subjectJob("handle-event", event, backOffSeconds(tries))]);
}

export async function lastEventAt(connectionId: string): Promise<Date | undefined> {
  return (await db().providerEvent.findFirst({ where: { connectionId }, orderBy: { receivedAt: "desc" } }))
    ?.receivedAt;
}
