import nodemailer, { type SendMailOptions, type Transporter } from "nodemailer";
import { forgetShared, shared } from "@/lib/platform/shared";
import type { Delivery, Envelope } from "./envelope";

const DEFAULTS = {
  pool: "true",
  connectionTimeout: "10000",
  greetingTimeout: "10000",
  socketTimeout: "30000",
};

function createTransport(address: string): Transporter {
  const url = new URL(address);
  const { searchParams: settings } = url;
  for (const [name, value] of Object.entries(DEFAULTS)) if (!settings.has(name)) settings.set(name, value);
  if (url.password || settings.has("auth.pass")) {
    settings.delete("ignoreTLS");
    settings.delete("opportunisticTLS");
    settings.set("requireTLS", "true");
  }
  return nodemailer.createTransport(url.href);
}

export function mailOptions({ to, attachment, ...fields }: Envelope): SendMailOptions {
  // Naming the encoding spares a scan of every part for the shorter one.
  return {
    ...fields,
    to: { name: "", address: to },
    attachments: attachment && [attachment],
    textEncoding: "quoted-printable",
  };
}

interface SmtpError extends Error {
  code?: string;
  command?: string;
  responseCode?: number;
}

/** Servers such as Postfix hold back what they think of the sender until `RCPT TO`, so the words decide. */
const ABOUT_US =
  /sender|\bfrom\b|relay|auth|log ?in|client host|helo|tls|spf|dkim|dmarc|list(ed)?\b|\b[45]\.(7\.\d+|1\.[78])\b/i;

function readSmtpError({ code, command, responseCode = 0, message }: SmtpError): Delivery {
  const reason = message
    .replace(/^Can't send mail - all recipients were rejected: /, "")
    .replace(/\s+/g, " ")
    .slice(0, 300);
  if (code === "ETLS")
    return {
      kind: "waiting",
      reason: `The mail server offers no working TLS, so the password was not sent. ${reason}`,
    };
  if (command === "RCPT TO" && !ABOUT_US.test(reason.replace(/\S+@\S+/g, ""))) {
    if ([501, 550, 551, 552, 553].includes(responseCode)) return { kind: "refused", reason };
    if (/\b4\.(2\.\d|1\.[12])\b/.test(reason)) return { kind: "mailbox_busy", reason };
  }
  return { kind: "waiting", reason };
}

export function sendBySmtp(address: string, envelope: Envelope): Promise<Delivery> {
  return shared("mail", () => createTransport(address))
    .sendMail(mailOptions(envelope))
    .then((): Delivery => ({ kind: "accepted" }), readSmtpError);
}

export function closeMail(): void {
  forgetShared<Transporter>("mail")?.close();
}
