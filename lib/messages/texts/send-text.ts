import { messageConnections } from "@/lib/connections/accounts/message-connections";
import { messengerFor } from "@/lib/connections/calls/messenger-for";
import { ageMs } from "@/lib/giving/lookups/timing";
import { db, type Connection, type MessageStatus, type Organization } from "@/lib/platform/db";
import { callTimeoutMs } from "@/lib/platform/env";
import { queue, subjectJob } from "@/lib/platform/queue";
import { yieldToRush } from "@/lib/platform/rush";
import type { Sender } from "@/lib/ports/messages";
import { orgById } from "@/lib/records/orgs/find-org";
import { hookUrl } from "@/lib/records/orgs/links";
import { wasNeverTaken } from "./never-taken";
import { secondsUntilMorning, writeNotice } from "./notices";
import { HAS_STOPPED, hasStopped } from "./opt-outs";
import { flagFailing, isText, noteProgress, type TextRow } from "./progress";
import type { TextLetter } from "./queue-text";
import { CODE_MINUTES, newCode } from "./subscriptions";
import { signed } from "./wording";

const MINUTE_MS = 60_000;
/** After this long, it would only puzzle its reader. */
const FRESH_MINUTES: Partial<Record<TextLetter["kind"], number>> = { reply: 60, code: CODE_MINUTES };
const NOTICE_MINUTES = 3 * 24 * 60;
/** How long a report, or the provider's list, is waited for to settle a text that is in doubt. */
const DOUBT_MS = 30 * MINUTE_MS;
const UNKNOWN = "It may or may not have gone out, so it is not sent again.";

/** By then no call is under way, and what the provider took is in its list. */
const listedAfterMs = (): number => callTimeoutMs() + MINUTE_MS;

/** Only while it is as it was read: another worker, a report or an erasure may have got there first. */
function unchanged({ id, inDoubtSince }: TextRow): Pick<TextRow, "id" | "status" | "inDoubtSince"> {
  return { id, status: "queued", inDoubtSince };
}

async function end(text: TextRow, status: MessageStatus, reason: string): Promise<boolean> {
  return (await db().message.updateMany({ where: unchanged(text), data: { status, reason } })).count > 0;
}

async function wait(text: TextRow, reason: string | null, seconds: number): Promise<void> {
  if (reason) await db().message.updateMany({ where: unchanged(text), data: { reason } });
  await queue([subjectJob("send-text", text, seconds)]);
}

async function giveUp(text: TextRow, why: string): Promise<void> {
  const reason = `${text.reason ?? ""} ${why}`.trim();
  if (await end(text, "failed", reason)) await flagFailing(text.orgId, reason);
}

async function write(
  org: Organization,
  { donorId, recipient, subject }: TextRow,
  letter: TextLetter,
): Promise<string | null> {
  if (letter.kind === "reply") return subject;
  if (!donorId) return null;
  if (letter.kind !== "code") return writeNotice(org, donorId, recipient, letter);
  const code = await newCode(donorId, recipient);
  return code && signed(org, `Your code is ${code}. It works for ${CODE_MINUTES} minutes.`);
}

/** A reply tries the number that was written to first. On WhatsApp, no other may answer. */
async function candidatesFor(
  { orgId, channel, connectionId }: TextRow,
  letter: TextLetter,
): Promise<Connection[]> {
  const active = (await messageConnections(orgId)).filter(({ enabled }) => enabled);
  const own = active.filter(({ id }) => letter.kind === "reply" && id === connectionId);
  return channel === "whatsapp" ? own : [...new Set([...own, ...active])];
}

/** Write first, call second. Gives why nothing was sent, when another try may be made. */
async function tryAt(
  connection: Connection,
  sender: Sender,
  text: TextRow,
  words: { body: string; from?: string },
): Promise<string | null> {
  const claim = { inDoubtSince: new Date(), connectionId: connection.id };
  const { count } = await db().message.updateMany({
    where: unchanged(text),
    data: { ...claim, attempts: { increment: 1 } },
  });
  if (count === 0) return null;
  const claimed = { ...text, ...claim };
  // Our own id in the address lets a report settle a text whose answer was lost.
  const outcome = await sender.send({
    ...words,
    to: text.recipient,
    reportUrl: `${hookUrl(connection)}?message=${text.id}`,
  });
  if (outcome.kind === "not_sent") {
    await db().message.updateMany({
      where: unchanged(claimed),
      data: { inDoubtSince: null, connectionId: text.connectionId },
    });
    return outcome.message;
  }
  if (outcome.kind === "unknown") await wait(claimed, outcome.message, listedAfterMs() / 1000);
  else if (outcome.kind === "ok") await noteProgress(text, { status: "sent" }, outcome.value);
  else await noteProgress(text, { ...outcome, status: "failed" });
  return null;
}

async function send(text: TextRow, letter: TextLetter, body: string): Promise<void> {
  const candidates = await candidatesFor(text, letter);
  if (candidates.length === 0) return void (await end(text, "failed", "Texting was switched off."));
  let reason: string | null = null;
  for (const connection of candidates) {
    const sender = messengerFor(connection)[text.channel];
    const from = letter.kind === "reply" && text.channel === "whatsapp" ? letter.from : undefined;
    // A provider that is failing would leave one text after another in doubt.
    if (!sender || connection.credentials === "error") reason ??= connection.message;
    else if (!(reason = await tryAt(connection, sender, text, { body, from }))) return;
  }
  await wait(text, reason, Math.min(300, Math.max(2, ageMs(text.createdAt) / 4000)));
}

async function resolveDoubt(text: TextRow, triedAt: Date): Promise<void> {
  if (ageMs(triedAt) >= listedAfterMs() && (await wasNeverTaken(text, triedAt))) {
    await db().message.updateMany({ where: unchanged(text), data: { inDoubtSince: null } });
    return wait(text, null, 0);
  }
  return ageMs(triedAt) < DOUBT_MS ? wait(text, null, 60) : giveUp(text, UNKNOWN);
}

/** Takes a queued text one step on. It is safe to call at any time, from any number of workers. */
export async function sendText(orgId: number, id: string): Promise<void> {
  await yieldToRush();
  const text = await db().message.findFirst({ where: { id, orgId, status: "queued" } });
  if (!isText(text)) return;
  if (text.inDoubtSince) return resolveDoubt(text, text.inDoubtSince);
  const letter = text.letter as TextLetter;
  if (await hasStopped(orgId, text.recipient)) return void (await end(text, "failed", HAS_STOPPED));
  const fresh = FRESH_MINUTES[letter.kind];
  if (ageMs(text.createdAt) > (fresh ?? NOTICE_MINUTES) * MINUTE_MS)
    return giveUp(text, "It could not be sent in time.");

  const org = await orgById(orgId);
  // Whoever has just asked for a reply or a code is awake.
  const night = fresh ? 0 : secondsUntilMorning(org.timeZone);
  if (night > 0) return wait(text, "It waits for the morning.", night);
  const body = await write(org, text, letter);
  if (body) await send(text, letter, body);
  else await end(text, "dropped", "It was out of date by then.");
}
