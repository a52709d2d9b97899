// Staff work through Needs attention.
import { pass, SECOND } from "../clock";
import { rows } from "../lookups";
import { Breach } from "../model/breach";
import { readPayments } from "../providers/payments";
import { ADVICE } from "./advice";

/** Ids are random, so the order goes by what a seed repeats. */
const OPEN_ITEMS = `
  SELECT item.id, item.kind, subject, summary, item.donation_id AS "giftId", gift.transaction_id AS "transactionId",
    gift.invoice_number AS invoice, gift.gave_at AS "gaveAt", standing.subscription_id AS "contractKey", standing.reference,
    coalesce(gift.merchant_key, standing.merchant_key, c.merchant_key) AS "accountKey",
    coalesce(gift.email, standing.payer->>'email') AS email
  FROM attention_items item
  LEFT JOIN donations gift ON gift.id = item.donation_id
  LEFT JOIN recurring_gifts standing ON standing.id = item.recurring_gift_id
  LEFT JOIN connections c ON c.id::text = left(subject, 36)
  WHERE settled_at IS NULL
  ORDER BY item.created_at, item.kind, "accountKey", gift.gave_at, gift.transaction_id, standing.created_at,
    regexp_replace(subject, '^[0-9a-f-]{36}', ''), summary`;

export const openItems = () => rows(OPEN_ITEMS);

export async function followAdvice(life) {
  const dice = life.diceFor("advice");
  for (const item of await openItems()) {
    if (!ADVICE[item.kind])
      throw new Breach(
        "staff know what to do",
        `Nothing should have raised ${item.kind}: ${item.summary}`,
        item.email,
      );
    // Acting on one item may withdraw another.
    const [isOpen] = await rows(
      "SELECT 1 FROM attention_items WHERE id = $1 AND settled_at IS NULL",
      item.id,
    );
    if (!isOpen) continue;
    await pass(SECOND);
    item.account = life.accounts.find(({ key }) => key === item.accountKey);
    life.note(`advice followed: ${item.kind}`, "", item.email);
    await ADVICE[item.kind](life, dice, item);
    readPayments(life);
  }
}

export const ATTENTION = {
  "staff work through Needs attention": { perDay: 0.25, isDuty: true, run: followAdvice },
};
