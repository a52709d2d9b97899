// What staff send out: the journal to the accountant, and statements and failed mail to donors.
import { markPosted } from "@/lib/books/statements/send-statements";
import { sendAgain } from "@/lib/messages/outbox/messages";
import { readJournal } from "../checks/journal";
import { rows } from "../lookups";
import { addDays } from "../model/days";

/** Without an address, the latest that failed. */
export async function sendFailedMailAgain(life, email?: string) {
  const [message] = await rows(
    `SELECT id, recipient FROM messages WHERE status = 'failed' AND recipient = coalesce($1, recipient)
     ORDER BY created_at DESC LIMIT 1`,
    email,
  );
  if (!message) return;
  await sendAgain(life.staff, message.id);
  life.note("email sent again", "", message.recipient);
}

export const REPORTS = {
  "staff export the journal": {
    perDay: 0.1,
    async run(life) {
      const entries = await readJournal(life, addDays(life.today(), -35));
      life.note("journal exported", `${entries.size} entries`);
    },
  },
  // On paper, since an emailed one needs the build's fonts.
  "staff post last year's statements": {
    perDay: (life) => (life.today().slice(5, 7) === "01" ? 0.2 : 0),
    async run(life) {
      const count = await markPosted(life.staff, Number(life.today().slice(0, 4)) - 1, "all");
      life.note("statements sent", `to ${count} donors`);
    },
  },
  "staff send an email again": { perDay: 0.04, run: (life) => sendFailedMailAgain(life) },
};
