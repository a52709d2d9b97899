// How people find things in Almoner, and ask it for things.
import { text } from "node:stream/consumers";
import { parse } from "csv-parse/sync";
import { db, pool } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import { survivorOf } from "./model/records";

export const rows = async (statement: string, ...values) => (await pool().query(statement, values)).rows;
export const readCsv = async (file: AsyncIterable<string>) =>
  parse(await text(file), { columns: true, bom: true });
export const dollars = (cents: number) => (cents / 100).toFixed(2);

/** Undefined when the product refuses, which promises that nothing changed. */
export const unlessRefused = <T>(work: Promise<T>) =>
  work.catch((error) => (error instanceof Refusal ? undefined : Promise.reject(error)));

/** The words with which the product refuses, if it does. */
export const refusalOf = (work: Promise<unknown>): Promise<string | undefined> =>
  work.then(
    () => undefined,
    (error) => (error instanceof Refusal ? error.message : Promise.reject(error)),
  );

/** False when the product refuses. */
export const isDone = async (work: Promise<unknown>) => (await refusalOf(work)) === undefined;

export async function connectionIdOf(account): Promise<string | undefined> {
  return (await db().connection.findFirst({ where: { merchantKey: account.key } }))?.id;
}

export function giftOf(payment) {
  return db().donation.findFirst({
    where: {
      merchantKey: payment.account.key,
      transactionId: payment.state().id,
      status: { not: "declined" },
    },
  });
}

/** The donor's own record, even if it was merged or erased. */
export async function donorIdOf(life, email: string): Promise<string | undefined> {
  return life.records.erased[email] ?? (await db().donor.findFirst({ where: { email } }))?.id;
}

/** A donor whom staff can choose from the list. */
export async function pickListedDonor(life, dice) {
  const donor = dice.pick(life.donors.present());
  const id =
    donor && survivorOf(life.records, donor.email) === donor.email && (await donorIdOf(life, donor.email));
  return id ? { ...donor, id } : undefined;
}

/** The recurring gift that the donor sees on their own page. Stripe's token begins with its customer. */
export async function recurringGiftOf({ tokens }) {
  const [found] = await rows(
    `SELECT id FROM recurring_gifts WHERE split_part(card_token, '/', 1) = ANY ($1) AND status <> 'failed'
     ORDER BY created_at DESC LIMIT 1`,
    tokens,
  );
  return found && db().recurringGift.findUnique({ where: { id: found.id }, include: { change: true } });
}
