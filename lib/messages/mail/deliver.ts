import { existsSync } from "node:fs";
import { mkdir, rename, writeFile } from "node:fs/promises";
import path from "node:path";
import nodemailer from "nodemailer";
import { env } from "@/lib/platform/env";
import { shared } from "@/lib/platform/shared";
import { sendByHttps } from "./by-https";
import { mailOptions, sendBySmtp } from "./by-smtp";
import type { Delivery, Envelope } from "./envelope";

export const NO_SERVER = "No mail server is set.";

export function hasMailServer(): boolean {
  return Boolean(env().MAIL_URL ?? env().SMTP_URL);
}

/** A copy that the operator can read, and no more: nobody has been sent anything. */
async function saveToOutbox(envelope: Envelope): Promise<void> {
  const composer = shared("mail composer", () =>
    nodemailer.createTransport({ streamTransport: true, buffer: true }),
  );
  const { message } = await composer.sendMail(mailOptions(envelope));
  const name = `${new Date().toISOString().replace(/[:.]/g, "-")}-${envelope.id}.eml`;
  const outbox = path.join(/* turbopackIgnore: true */ env().ALMONER_DATA_DIR, "outbox");
  if (!existsSync(outbox)) await mkdir(outbox, { recursive: true, mode: 0o700 });
  // Written beside the outbox first, so that nobody reads half a message.
  const draft = path.join(outbox, "..", `.${name}`);
  await writeFile(draft, message, { mode: 0o600 });
  await rename(draft, path.join(outbox, name));
}

export async function deliver(envelope: Envelope): Promise<Delivery> {
  const { MAIL_URL, SMTP_URL } = env();
  if (MAIL_URL) return sendByHttps(MAIL_URL, envelope);
  if (SMTP_URL) return sendBySmtp(SMTP_URL, envelope);
  await saveToOutbox(envelope);
  return { kind: "waiting", reason: NO_SERVER };
}
