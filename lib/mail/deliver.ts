import { existsSync } from "node:fs";
import { mkdir, rename, writeFile } from "node:fs/promises";
import path from "node:path";
import nodemailer, { type Transporter } from "nodemailer";
import { env } from "@/lib/platform/env";
import { sha256 } from "@/lib/platform/secrets";
import { forgetShared, shared } from "@/lib/platform/shared";
import { renderHtml, renderText, type Message } from "./message";

function transport(): Transporter {
  return shared("mail", (): Transporter => {
    const { SMTP_URL } = env();
    if (!SMTP_URL) return nodemailer.createTransport({ streamTransport: true, buffer: true });
    const url = new URL(SMTP_URL);
    const defaults = {
      pool: "true",
      connectionTimeout: "10000",
      greetingTimeout: "10000",
      socketTimeout: "30000",
    };
    for (const [name, value] of Object.entries(defaults))
      if (!url.searchParams.has(name)) url.searchParams.set(name, value);
    return nodemailer.createTransport(url.href);
  });
}

async function saveToOutbox(name: string, content: Buffer): Promise<void> {
  const outbox = path.join(/* turbopackIgnore: true */ env().ALMONER_DATA_DIR, "outbox");
  if (!existsSync(outbox)) await mkdir(outbox, { recursive: true, mode: 0o700 });
  // Written beside the outbox first, so that nobody reads half a message.
  const draft = path.join(outbox, "..", `.${name}`);
  await writeFile(draft, content, { mode: 0o600 });
  await rename(draft, path.join(outbox, name));
}

/** A message sent again after a crash has the same Message-ID, which mail programs use to hide the copy. */
export async function deliver(key: string, message: Message): Promise<void> {
  const { SMTP_URL, MAIL_FROM, APP_URL } = env();
  const id = sha256(key).slice(0, 24);
  const sent: { message: Buffer } = await transport().sendMail({
    from: MAIL_FROM.includes("<") ? MAIL_FROM : { name: message.org?.name ?? "Almoner", address: MAIL_FROM },
    to: { name: "", address: message.to },
    replyTo: message.org?.contactEmail || undefined,
    messageId: `<${id}@${new URL(APP_URL).hostname}>`,
    subject: message.subject,
    // Saying so spares a scan of every part for the shorter encoding.
    textEncoding: "quoted-printable",
    text: renderText(message),
    html: renderHtml(message),
    attachments: message.attachment && [message.attachment],
  });
  if (!SMTP_URL)
    await saveToOutbox(`${new Date().toISOString().replace(/[:.]/g, "-")}-${id}.eml`, sent.message);
}

export function closeMail(): void {
  forgetShared<Transporter>("mail")?.close();
}
