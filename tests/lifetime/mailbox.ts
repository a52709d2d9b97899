// A mail service for MAIL_URL, which remembers what it accepted, and can fail.
import http from "node:http";
import { text } from "node:stream/consumers";
import { DAY, dayOf } from "./clock";
import { append } from "./lists";

export function newMailbox() {
  const keys = new Map<string, number>();
  const mailbox = {
    trouble: null as null | "down" | "refuses the sender" | "loses its replies",
    /** By amount and transaction, whose id two merchants can share. */
    receipts: new Map<string, { at: number; to: string; day: string; last4?: string }[]>(),
    /** By recipient. */
    letters: new Map<string, { at: number; subject: string }[]>(),
    lastDigestAt: 0,
    accepted: 0,
    /** Whether a letter with these words in its subject has reached this address since then. */
    wasTold: (email: string, words: RegExp, since: number) =>
      Boolean(mailbox.letters.get(email)?.findLast(({ at, subject }) => at >= since && words.test(subject))),
    server: http.createServer({ keepAliveTimeout: 600_000 }, async (request, response) => {
      const mail = JSON.parse(await text(request));
      const answer = (status: number, message = "") =>
        response.writeHead(status).end(JSON.stringify({ message }));
      if (mailbox.trouble === "down") return answer(503);
      if (mailbox.trouble === "refuses the sender")
        return answer(403, "The sender's domain is not verified.");
      if (mail.to[0].startsWith("gone")) return answer(422, "Invalid `to` field.");

      // As at Resend, a key is remembered for a day after it was last seen.
      const key = String(request.headers["idempotency-key"]);
      const isRepeat = Date.now() - (keys.get(key) ?? 0) < DAY;
      keys.set(key, Date.now());
      if (!isRepeat) accept(mail);
      return mailbox.trouble === "loses its replies" && !isRepeat ? request.socket.destroy() : answer(200);
    }),
  };

  function accept({ to, subject, text }) {
    mailbox.accepted += 1;
    append(mailbox.letters, to[0], { at: Date.now(), subject });
    if (/needs? attention/.test(subject)) mailbox.lastDigestAt = Date.now();
    if (!subject.includes("Your receipt")) return;
    const day = dayOf(Date.parse(`${/Date: (.+)/.exec(text)[1]} UTC`));
    const centsOf = (label) => Number(new RegExp(`${label}: (.+)`).exec(text)?.[1].replace(/\D/g, "") ?? 0);
    const cents = centsOf("Amount") + centsOf("After a refund of");
    const transaction = `${cents} ${/Transaction: (\w+)/.exec(text)?.[1]}`;
    const last4 = /ending (\d{4})/.exec(text)?.[1];
    append(mailbox.receipts, transaction, { at: Date.now(), to: to[0], day, last4 });
  }
  return mailbox;
}
