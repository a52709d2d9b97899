// Whatever waits or fails is put before a person.
import { DAY, dayOf, HOUR } from "../clock";
import { OWNER } from "../installation";
import { rows } from "../lookups";
import { Breach } from "../model/breach";

const WAITING = `
  SELECT id::text, 'gift ' || status AS what, email FROM donations WHERE status IN ('pending', 'unknown')
  UNION ALL SELECT id::text, 'refund ' || status, NULL FROM refunds WHERE status IN ('pending', 'unknown')
    OR (status = 'accepted' AND (message IS NOT NULL OR created_at < now() - interval '11 days')
      AND id::text NOT IN (SELECT subject FROM attention_items WHERE kind = 'refund_pending'))
  UNION ALL SELECT id::text, 'recurring gift ' || status, payer->>'email' FROM recurring_gifts
    WHERE status IN ('pending', 'cancelling') OR id IN (SELECT recurring_gift_id FROM recurring_changes)`;

function refuse(why: string, email?: string) {
  throw new Breach("whatever is stuck is mailed", why, email);
}

export async function checkStuckThings(life, items) {
  const open = items.filter(({ isOpen }) => isOpen);
  const waiting = await rows(WAITING);
  // An item that has just been dismissed comes back with the next try, within the hour.
  const dismissed = await rows(
    `SELECT subject FROM attention_items WHERE settled_at > $1`,
    new Date(Date.now() - HOUR),
  );
  for (const { id, what, email } of waiting)
    if (life.waitedYesterday.has(id + what) && ![...open, ...dismissed].some(({ subject }) => subject === id))
      refuse(`A ${what} has waited for a day, and is on no list.`, email);
  life.waitedYesterday = new Set(waiting.map(({ id, what }) => id + what));

  if (!life.weather.mailHasWorked(1)) return;
  for (const { kind, createdAt } of open) {
    const mailedSince = Math.max(createdAt.getTime(), Date.now() - 8 * DAY);
    if (Date.now() - createdAt.getTime() >= DAY && life.mailbox.lastDigestAt < mailedSince)
      refuse(
        `An item of the kind ${kind} is open, and no digest has been accepted since ${dayOf(mailedSince)}.`,
      );
  }
}

export async function checkConnections({ weather, mailbox, accounts }) {
  const failing = await rows(
    `SELECT merchant_key AS key, name, failing_since AS since FROM connections WHERE enabled AND credentials = 'error'`,
  );
  for (const { key, name, since } of failing) {
    const account = accounts.find((each) => each.key === key);
    if (weather.isCalmAt(account, 1))
      throw new Breach("recovers by itself", `Account ${key} is in error after a calm day.`);
    const couldBeMailed = weather.mailHasWorked(1) && Date.now() - since >= DAY;
    if (couldBeMailed && !mailbox.wasTold(OWNER, new RegExp(`“${name}” is failing`), since))
      refuse(`Account ${key} has failed for a day, and the owner was not told.`);
  }
}

/** After calm days. */
export async function checkNothingWaits() {
  const onPage = `SELECT id::text, 'gift awaiting', email FROM donations WHERE status = 'awaiting'`;
  const [waiting] = await rows(`${WAITING} UNION ALL ${onPage}`);
  if (waiting) refuse(`Calm days left a ${waiting.what}.`, waiting.email);
}
