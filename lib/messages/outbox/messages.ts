import { randomUUID } from "node:crypto";
import { withdraw } from "@/lib/records/attention/items";
import { audit, type Actor } from "@/lib/records/history/audit";
import { isUuid } from "@/lib/input/text";
import { db, query, sql, transaction, type Message, type Organization } from "@/lib/platform/db";
import { mailJob, queue, type Letter } from "@/lib/platform/queue";
import { found, Refusal } from "@/lib/platform/refusal";
import { throttle } from "@/lib/platform/throttle";
import { deliver, hasMailServer, NO_SERVER } from "@/lib/messages/mail/deliver";
import { envelopeFor } from "@/lib/messages/mail/envelope";
import { isText } from "@/lib/messages/texts/progress";
import { textAgain, whyNotAgain } from "@/lib/messages/texts/text-again";
import { recordTry } from "./send-letter";
import { testLetter } from "@/lib/messages/letters/team-letters";

/** Queues all that has waited for a working mail server: newest first, and ten a second, so that fresh mail gets through. */
export async function sendWhatWaited(): Promise<void> {
  if (!hasMailServer()) return;
  const waiting = await query<{ key: string; letter: Letter }>(
    sql`SELECT key, letter FROM messages WHERE status = 'queued' AND channel = 'email' ORDER BY created_at DESC`,
  );
  const jobs = waiting.map(({ key, letter }, place) => ({
    ...mailJob(key, letter),
    delaySeconds: place / 10,
  }));
  for (let start = 0; start < jobs.length; start += 1000) await queue(jobs.slice(start, start + 1000));
}

export function maySendAgain(message: Message): boolean {
  return message.channel === "email"
    ? hasMailServer() && (message.status === "failed" || message.status === "queued")
    : !whyNotAgain(message);
}

/** An email is written afresh, so it goes to a corrected address. */
export async function sendAgain(actor: Actor, id: string): Promise<void> {
  const { orgId } = actor;
  const message = found(
    isUuid(id) ? await db().message.findFirst({ where: { orgId, id } }) : null,
    "message",
  );
  if (isText(message)) return textAgain(actor, message);
  if (message.status !== "failed" && message.status !== "queued")
    throw new Refusal(409, "Only an email that has not gone out can be sent again.");
  if (!hasMailServer()) throw new Refusal(409, `${NO_SERVER} The email goes out by itself once one is.`);
  await transaction(async (tx) => {
    await tx.message.updateMany({ where: { id, status: "failed" }, data: { status: "queued", attempts: 0 } });
    if (!(await tx.message.findFirst({ where: { orgId, status: "failed", recipient: message.recipient } })))
      await withdraw(orgId, ["mail_refused"], [message.recipient], tx);
    await queue([mailJob(message.key, message.letter as Letter)], tx);
    await audit(actor, "Asked to send an email again", message.subject, tx);
  });
}

/** Sends at once, so that the mail server's answer can be shown. Its success lets go of all that has waited. */
export async function sendTestEmail(org: Organization, email: string): Promise<void> {
  if (!hasMailServer())
    throw new Refusal(409, `${NO_SERVER} Whoever runs Almoner can set SMTP_URL or MAIL_URL.`);
  await throttle("test email", email);
  const [key, message] = [randomUUID(), testLetter(org, email)];
  const delivery = await deliver(envelopeFor(key, message));
  if (delivery.kind !== "accepted")
    throw new Refusal(503, `The test email was not accepted. ${delivery.reason}`);
  await recordTry(key, { kind: "test", orgId: org.id, email }, message, "sent", delivery);
  await sendWhatWaited();
}
