import { existsSync } from "node:fs";
import { mkdir, readdir, rename, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import nodemailer from "nodemailer";
import { env } from "@/lib/platform/env";
import { shared } from "@/lib/platform/shared";
import { isStandby } from "@/lib/platform/standby";
import { explain } from "@/lib/ports/outcomes";
import { sendByHttps } from "./by-https";
import { mailOptions, sendBySmtp } from "./by-smtp";
import { envelopeId, type Delivery, type Envelope } from "./envelope";

export const NO_SERVER = "No mail server is set.";

export function hasMailServer(): boolean {
  return Boolean(env().MAIL_URL ?? env().SMTP_URL);
}

const outboxFolder = (): string => path.join(/* turbopackIgnore: true */ env().ALMONER_DATA_DIR, "outbox");

/** A copy that the operator can read, and no more: nobody has been sent anything. */
async function saveToOutbox(envelope: Envelope): Promise<void> {
  const composer = shared("mail composer", () =>
    nodemailer.createTransport({ streamTransport: true, buffer: true }),
  );
  const { message } = await composer.sendMail(mailOptions(envelope));
  const name = `${new Date().toISOString().replace(/[:.]/g, "-")}-${envelope.id}.eml`;
  const outbox = outboxFolder();
  if (!existsSync(outbox)) await mkdir(outbox, { recursive: true, mode: 0o700 });
  // Written beside the outbox first, so that nobody reads half a message.
  const draft = path.join(outbox, "..", `.${name}`);
  await writeFile(draft, message, { mode: 0o600 });
  await rename(draft, path.join(outbox, name));
}

export async function deleteCopies(keys: string[]): Promise<void> {
  const [outbox, endings] = [outboxFolder(), new Set(keys.map((key) => `${envelopeId(key)}.eml`))];
  for (const name of existsSync(outbox) ? await readdir(outbox) : [])
    if (endings.has(name.slice(-28))) await rm(path.join(outbox, name), { force: true });
}

export async function deliver(envelope: Envelope): Promise<Delivery> {
  if (await isStandby()) return { kind: "waiting", reason: explain("standby") };
  const { MAIL_URL, SMTP_URL } = env();
  if (MAIL_URL) return sendByHttps(MAIL_URL, envelope);
  if (SMTP_URL) return sendBySmtp(SMTP_URL, envelope);
  await saveToOutbox(envelope);
  return { kind: "waiting", reason: NO_SERVER };
}
