import { messengerFor } from "@/lib/connections/calls/messenger-for";
import { loadGivingPage } from "@/lib/giving/checkout/giving-page";
import { keywordIn } from "@/lib/input/gift-text";
import { isUuid } from "@/lib/input/text";
import { admitText } from "@/lib/messages/texts/limits";
import { hasStopped, noteStart, noteStop } from "@/lib/messages/texts/opt-outs";
import { isText, noteProgress } from "@/lib/messages/texts/progress";
import { queueText } from "@/lib/messages/texts/queue-text";
import { signed } from "@/lib/messages/texts/wording";
import { db, transaction, type Connection, type Tx } from "@/lib/platform/db";
import { log } from "@/lib/platform/log";
import { Refusal } from "@/lib/platform/refusal";
import type { DeliveryReport, IncomingText } from "@/lib/ports/messages";
import { orgById } from "@/lib/records/orgs/find-org";
import { hookUrl } from "@/lib/records/orgs/links";
import { shortLink } from "@/lib/records/orgs/short-links";
import { helpFrom, replyToGift } from "./replies";

/** False for a repeat. Only its id is kept: people text anything, card numbers too. */
async function store(
  tx: Tx,
  { id: connectionId, orgId }: Connection,
  eventId: string,
  type: string,
): Promise<boolean> {
  const data = { orgId, connectionId, eventId, type, handled: true };
  return (await tx.providerEvent.createMany({ data, skipDuplicates: true })).count > 0;
}

/** All in one transaction, so that a text is either wholly dealt with, or not at all. */
async function answer(connection: Connection, text: IncomingText): Promise<void> {
  const [{ orgId }, { from: phone, channel }] = [connection, text];
  const [org, keyword] = [await orgById(orgId), keywordIn(text.body)];
  const page = keyword ? null : await loadGivingPage(org.slug);
  const gift = page ? replyToGift(text.body, page) : undefined;
  await transaction(async (tx) => {
    if (!(await store(tx, connection, text.id, channel))) return;
    const word = { orgId, phone, source: channel, eventId: text.id };
    if (keyword === "stop") return noteStop(tx, word);
    if (keyword === "start") await noteStart(tx, word);
    if (text.isAnswered || !connection.enabled || (await hasStopped(orgId, phone, tx))) return;
    const known = await tx.textSubscription.findFirst({
      where: { orgId, phone, confirmedAt: { not: null } },
    });
    // From here on, the organization's other texts wait for this one.
    if (!(await admitText(tx, org, { to: phone, ownNumber: connection.merchantKey, isHelp: !gift }))) return;

    const { words, presets } = gift ?? helpFrom(org);
    await queueText(tx, {
      ...{ orgId, channel, recipient: phone, donorId: known?.donorId, connectionId: connection.id },
      key: `reply:${orgId}:${text.id}`,
      letter: { kind: "reply", from: text.to },
      subject: signed(org, words, presets && (await shortLink(tx, orgId, presets))),
    });
  });
}

async function follow(connection: Connection, report: DeliveryReport, ownId: string): Promise<void> {
  const { id: connectionId, orgId } = connection;
  const which = isUuid(ownId) ? { id: ownId } : { providerId: report.id };
  const text = await db().message.findFirst({ where: { ...which, orgId, connectionId } });
  // An erased donor's has no recipient.
  if (isText(text) && text.recipient) await noteProgress(text, report, report.id);
  await store(db(), connection, `${report.id} ${report.status}`, report.status);
}

/** A text or a delivery report. `search` is its query string, which is signed with the public address. */
export async function receiveTextEvent(
  connection: Connection,
  search: string,
  body: Buffer,
  headers: Headers,
): Promise<void> {
  const event = messengerFor(connection).readEvent(hookUrl(connection) + search, body, headers);
  if (!event) {
    log().warn(
      { orgId: connection.orgId, connectionId: connection.id },
      "An event was refused: its signature is wrong",
    );
    throw new Refusal(400, "The signature is wrong. The address that was called must begin with APP_URL.");
  }
  if (event.kind === "text") await answer(connection, event);
  if (event.kind === "report")
    await follow(connection, event, new URLSearchParams(search).get("message") ?? "");
}
