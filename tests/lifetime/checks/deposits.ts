// Each of a provider's settlements is one deposit, of its amount, with its gifts matched.
import { rows } from "../lookups";
import { Breach } from "../model/breach";
import { takenByBank } from "../model/money";

function refuse(why: string, email?: string) {
  throw new Breach("deposits are the bank's", why, email);
}

/** The journal's total would show the same, but not whose gift it is. */
export async function checkReturns({ records, payments }) {
  const lines = await rows(`
    SELECT g.merchant_key || ' ' || g.transaction_id AS key, -sum(p.gross_cents)::float8 AS cents
    FROM deposits p JOIN deposit_lines l ON l.deposit_id = p.id JOIN donations g ON g.id = l.donation_id
    WHERE p.kind = 'bounce' AND g.connection_id IS NOT NULL GROUP BY 1`);
  const booked = new Map(lines.map(({ key, cents }) => [key, cents]));
  for (const payment of payments) {
    const taken = takenByBank(records, payment);
    const cents = booked.get(`${payment.account.key} ${payment.seen.id}`) ?? 0;
    if (cents !== taken)
      refuse(
        `The bank took back ${taken} cents of payment ${payment.key}, and the books say ${cents}.`,
        payment.agreement.email,
      );
  }
}

export async function checkDeposits(life) {
  const deposits = await rows(`
    SELECT merchant_key || ' ' || reference AS key, (gross_cents - fee_cents - held_cents)::float8 AS cents
    FROM deposits JOIN connections c ON c.id = connection_id WHERE deposits.kind = 'settlement'`);
  const booked = new Map(deposits.map(({ key, cents }) => [key, cents]));
  if (booked.size < deposits.length) refuse("A settlement is booked twice.");
  for (const account of life.accounts)
    for (const { id, cents } of account.payouts()) {
      const key = `${account.key} ${id}`;
      if (booked.get(key) !== cents)
        refuse(`Settlement ${key} of ${cents} cents is booked as ${booked.get(key)}.`);
      booked.delete(key);
    }
  for (const [key, cents] of booked) refuse(`Settlement ${key} of ${cents} cents was never made.`);

  const [loose] = await rows(`
    SELECT l.transaction_id AS id FROM deposit_lines l JOIN deposits p ON p.id = deposit_id
    JOIN donations g ON (g.connection_id, g.transaction_id) = (p.connection_id, l.transaction_id)
    WHERE l.donation_id IS NULL AND g.status IN ('succeeded', 'refunded', 'disputed')`);
  if (loose) refuse(`Transaction ${loose.id} is in the books, and not matched in its deposit.`);
}
