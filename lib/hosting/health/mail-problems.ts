// Sent straight to the mail server, since the queue, the worker or the database may be what has failed.
import { deliver, hasMailServer } from "@/lib/messages/mail/deliver";
import { envelopeFor } from "@/lib/messages/mail/envelope";
import type { Message } from "@/lib/messages/mail/message";
import { query, sql } from "@/lib/platform/db";
import { env } from "@/lib/platform/env";
import { log } from "@/lib/platform/log";
import { readersSql } from "@/lib/records/attention/readers";
import type { Problem } from "./problem";

export interface Recipient {
  email: string;
  /** Left out for somebody who runs the whole installation, and may read everything about it. */
  orgIds?: number[];
}

/** ALERT_EMAIL, or else every organization's owners. Those of the only organization run the installation too. */
export async function listRecipients(): Promise<Recipient[]> {
  const { ALERT_EMAIL } = env();
  if (ALERT_EMAIL.length > 0) return ALERT_EMAIL.map((email) => ({ email }));
  const owners = await query<{ email: string; orgIds: number[]; isAlone: boolean }>(sql`
    SELECT email, array_agg(o.id) AS "orgIds", (SELECT count(*) = 1 FROM organizations) AS "isAlone"
    FROM organizations o, LATERAL (${readersSql(sql`o.id`, ["owner"])}) AS owners GROUP BY email ORDER BY email`);
  return owners.map(({ email, orgIds, isAlone }) => (isAlone ? { email } : { email, orgIds }));
}

function touches({ orgIds }: Problem, recipient: Recipient): boolean {
  return !orgIds || !recipient.orgIds || orgIds.some((id) => recipient.orgIds?.includes(id));
}

function alertLetter({ email, orgIds }: Recipient, problems: Problem[]): Message {
  const { APP_URL } = env();
  return {
    to: email,
    subject: `Almoner at ${new URL(APP_URL).host} needs attention`,
    heading: "Your giving server needs attention",
    paragraphs: [
      ...problems.map(({ notice, summary }) => (orgIds ? notice : `${notice} ${summary}`)),
      "Please pass this on to whoever runs the server. The command `almoner doctor` there tells them what to do.",
    ],
    link: { label: "Open the dashboard", url: `${APP_URL}/dashboard` },
    smallPrint: ["This is sent again each day while the problem lasts."],
  };
}

/**
 * False when the mail server did not take it for everybody. Those in `told` are passed over, and each who is told is
 * added, so that another try repeats nothing. `key` names this alert.
 */
export async function mailProblems(
  key: string,
  problems: Problem[],
  recipients: Recipient[],
  told: Set<string>,
): Promise<boolean> {
  for (const recipient of recipients.filter(({ email }) => !told.has(email))) {
    const theirs = problems.filter((problem) => touches(problem, recipient));
    if (theirs.length === 0) continue;
    const delivery = await deliver(envelopeFor(`${key} ${recipient.email}`, alertLetter(recipient, theirs)));
    if (delivery.kind !== "accepted" && hasMailServer()) {
      log().error({ reason: delivery.reason }, "An alert was not accepted by the mail server");
      if (delivery.kind === "waiting") return false;
    }
    told.add(recipient.email);
  }
  return recipients.length > 0;
}
