import { randomUUID } from "node:crypto";
import { json, query, sql, type Message, type Tx } from "@/lib/platform/db";
import { subjectJob, type Letter } from "@/lib/platform/queue";
import type { TextChannel } from "@/lib/ports/messages";

/** The emails that are texted too. */
export type Notice = Extract<Letter, { id: string }>;

/** A reply is written at once. The others are written as they are sent, so no code is stored, and no news is stale. */
export type TextLetter = { kind: "reply"; from: string } | { kind: "code" } | Notice;

interface NewText extends Pick<Message, "key" | "recipient" | "subject"> {
  orgId: number;
  letter: TextLetter;
  channel?: TextChannel;
  donorId?: string | null;
  connectionId: string | null;
}

/** A text is sent once for each key. One round trip, since a reply holds its organization's count meanwhile. */
export async function queueText(tx: Tx, text: NewText): Promise<void> {
  const { key, orgId, letter, channel = "sms", recipient, subject, donorId = null, connectionId } = text;
  const id = randomUUID();
  await query(
    sql`WITH added AS (
        INSERT INTO messages (id, key, org_id, letter, channel, recipient, subject, donor_id, connection_id, status)
        VALUES (${id}::uuid, ${key}, ${orgId}, ${json(letter)}, ${channel}::"Channel", ${recipient}, ${subject},
          ${donorId}::uuid, ${connectionId}::uuid, 'queued')
        ON CONFLICT (key) DO NOTHING RETURNING id)
      SELECT queue_jobs(${json([subjectJob("send-text", { id, orgId, connectionId })])})::text FROM added`,
    tx,
  );
}
