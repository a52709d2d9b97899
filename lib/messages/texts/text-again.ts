import { ageMs } from "@/lib/giving/lookups/timing";
import { noJson, transaction, type Message } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import { audit, type Actor } from "@/lib/records/history/audit";
import { orgById } from "@/lib/records/orgs/find-org";
import { secondsUntilMorning } from "./notices";
import { hasStopped } from "./opt-outs";
import type { TextRow } from "./progress";
import { queueText, type TextLetter } from "./queue-text";

/** WhatsApp takes no reply after a day, and by then nobody expects one. */
const REPLY_MS = 23 * 3_600_000;

/** Null when it may be sent again. */
export function whyNotAgain(text: Message): string | null {
  const letter = text.letter as TextLetter | null;
  if (text.inDoubtSince) return "That text may have gone out, so it is not sent again.";
  if (text.status !== "failed" || !letter)
    return "Only a text that has failed can be sent again, and only once.";
  if (letter.kind === "code") return "The donor can ask for a new code on their own page.";
  return letter.kind === "reply" && ageMs(text.createdAt) > REPLY_MS
    ? "It is too late to reply to that text."
    : null;
}

/** As a text of its own, so that a late report about the first can't be taken for its. */
export async function textAgain(actor: Actor, text: TextRow): Promise<void> {
  const [{ orgId }, letter] = [actor, text.letter as TextLetter];
  const why = whyNotAgain(text);
  if (why) throw new Refusal(409, why);
  if (await hasStopped(orgId, text.recipient))
    throw new Refusal(409, "They have texted STOP. Only they can undo that, by texting START.");
  if (letter.kind === "reply" && secondsUntilMorning((await orgById(orgId)).timeZone) > 0)
    throw new Refusal(409, "It is night. Please send it in the morning.");
  const { id, channel, recipient, subject, donorId, connectionId } = text;
  await transaction(async (tx) => {
    await queueText(tx, {
      key: `again:${id}`,
      orgId,
      letter,
      channel,
      recipient,
      subject,
      donorId,
      connectionId,
    });
    await tx.message.update({
      where: { id },
      data: { letter: noJson, reason: `${text.reason ?? ""} It was sent again.` },
    });
    await audit(actor, "Asked to send a text again", "", tx);
  });
}
