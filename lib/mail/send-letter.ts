import { giftRow } from "@/lib/donations/list-gifts";
import { orgById } from "@/lib/orgs/find-org";
import { preparedQuery, sql } from "@/lib/platform/db";
import { BUSY, withLease } from "@/lib/platform/lease";
import { log } from "@/lib/platform/log";
import type { Letter } from "@/lib/platform/queue";
import { yieldToRush } from "@/lib/platform/rush";
import { deliver } from "./deliver";
import {
  donorLinkLetter,
  failedRenewalLetter,
  receiptLetter,
  recurringLetter,
  refundLetter,
  statementLetter,
} from "./donor-letters";
import type { Message } from "./message";
import { baseUrlLetter, cardTestingLetter, invitationLetter, resetLetter } from "./team-letters";

/** Null when there is nobody to write to, or nothing to say any more. */
async function compose(letter: Letter): Promise<Message | null> {
  if (letter.kind === "password-reset") return resetLetter(letter.email);
  const org = await orgById(letter.orgId);
  switch (letter.kind) {
    case "receipt":
      return receiptLetter(org, await giftRow(org.id, letter.id));
    case "renewal-failed":
      return failedRenewalLetter(org, await giftRow(org.id, letter.id));
    case "refund":
      return refundLetter(org, letter.id);
    case "recurring":
      return recurringLetter(org, letter.id, letter.news);
    case "statement":
      return statementLetter(org, letter.id, letter.year);
    case "donor-link":
      return donorLinkLetter(org, letter.email);
    case "invitation":
      return invitationLetter(org, letter.email, letter.role);
    case "base-url-changed":
      return baseUrlLetter(org, letter.email, letter.actor, letter.baseUrl);
    case "card-testing":
      return cardTestingLetter(org, letter.email);
  }
}

/** The server will never take this recipient. Any other failure is worth trying again. */
function isUndeliverable(error: unknown): boolean {
  return (
    error instanceof Error &&
    "command" in error &&
    error.command === "RCPT TO" &&
    "responseCode" in error &&
    [550, 551, 553].includes(Number(error.responseCode)) &&
    !/relay|auth/i.test(error.message)
  );
}

async function sendOnce(key: string, letter: Letter): Promise<void> {
  if ((await preparedQuery(sql`SELECT FROM sent_mail WHERE key = ${key}`)).length > 0) return;
  const message = await compose(letter);
  // .invalid is reserved for addresses that are not meant to exist, such as the go-live checklist's donor.
  if (!message || message.to.endsWith(".invalid")) return;
  await deliver(key, message).catch((error: unknown) => {
    if (!isUndeliverable(error)) throw error;
    log().warn({ key, kind: letter.kind }, "The mail server refused a recipient");
  });
  await preparedQuery(sql`INSERT INTO sent_mail (key) VALUES (${key}) ON CONFLICT DO NOTHING`);
}

export async function sendLetter(key: string, letter: Letter): Promise<void> {
  await yieldToRush();
  // Only a statement can be queued a second time while its first job is running.
  if (letter.kind !== "statement") return sendOnce(key, letter);
  if ((await withLease(key, () => sendOnce(key, letter))) === BUSY)
    throw new Error("Another worker is sending this statement.");
}
