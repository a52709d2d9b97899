// A return is a line of its own on the bank statement, and so among the deposits.
import { offers } from "@/lib/connections/catalogue/registry";
import { postDeposit } from "@/lib/ledger/post-deposit";
import { lockGifts, postGift } from "@/lib/ledger/post-gift";
import { returnedCents } from "@/lib/ledger/reversals";
import { query, sql, transaction, type Connection, type Donation, type Tx } from "@/lib/platform/db";
import { derivedUuid } from "@/lib/platform/secrets";

/** `cents` is what the bank took back. Call it with the gift locked. Safe to repeat. */
export async function bookReturn(tx: Tx, gift: Donation, name: string, cents: number): Promise<void> {
  const { id: donationId, orgId, mode } = gift;
  const id = derivedUuid([donationId, "return"]);
  const facts = { name, grossCents: -cents, isShown: true };
  const day = gift.returnedOn ?? gift.giftDate;
  await tx.deposit.updateMany({ where: { id, isShown: false }, data: { day } });
  await tx.deposit.upsert({
    where: { id },
    update: facts,
    create: { ...facts, id, orgId, mode, kind: "bounce", day },
  });
  await tx.depositLine.deleteMany({ where: { depositId: id } });
  await tx.depositLine.create({ data: { depositId: id, donationId, kind: "return", reportedCents: -cents } });
  await postDeposit(tx, id);
  await postGift(tx, donationId);
}

/** The deposit stays, empty and unlisted, since its journal entry may have been exported. */
export async function unbookReturn(tx: Tx, donationId: string): Promise<void> {
  for (const line of await tx.depositLine.findMany({ where: { donationId, kind: "return" } })) {
    await tx.deposit.update({
      where: { id: line.depositId },
      data: { grossCents: 0, feeCents: 0, isShown: false },
    });
    await tx.depositLine.delete({ where: { id: line.id } });
    await postDeposit(tx, line.depositId);
  }
  await postGift(tx, donationId);
}

type Place = Pick<Connection, "id" | "orgId" | "provider">;

interface Returned extends Pick<Donation, "id" | "amountCents" | "refundedCents"> {
  isDebit: boolean;
  wasPaid: boolean;
  /** What its line says now, if it has one. */
  bookedCents: number | null;
}

function takenCents({ isDebit, wasPaid, amountCents, refundedCents }: Returned): number {
  return wasPaid ? returnedCents(isDebit, amountCents, amountCents - refundedCents) : 0;
}

/**
 * The returned gifts whose lines are missing or out of date. A line is for nothing while no money is known to have
 * come. A provider that reports disputes takes what it had paid from a payout instead.
 */
async function findUnbooked(connection: Place, tx?: Tx, onlyId?: string): Promise<Returned[]> {
  const inPayouts = offers(connection, "disputes");
  const gifts = await query<Returned>(
    sql`SELECT id::text, amount_cents AS "amountCents", refunded_cents AS "refundedCents", method = 'bank' AS "isDebit",
        ${!inPayouts} AND (cleared_at IS NOT NULL OR method <> 'bank'
          OR EXISTS (SELECT FROM deposit_lines WHERE donation_id = d.id AND kind = 'sale')) AS "wasPaid",
        (SELECT -reported_cents::int FROM deposit_lines WHERE donation_id = d.id AND kind = 'return') AS "bookedCents"
      FROM donations d WHERE org_id = ${connection.orgId} AND connection_id = ${connection.id}::uuid AND status = 'returned'
        AND id = coalesce(${onlyId ?? null}::uuid, id) AND NOT (${inPayouts} AND cleared_at IS NOT NULL)
      ORDER BY gave_at`,
    tx,
  );
  return gifts.filter((gift) => gift.bookedCents !== takenCents(gift));
}

/** Call it with the gift locked. */
export async function bookReturnIfDue(tx: Tx, connection: Place, id: string): Promise<void> {
  const [due] = await findUnbooked(connection, tx, id);
  if (!due) return;
  const name = !due.isDebit ? "Chargeback" : due.wasPaid ? "Returned debit" : "Debit returned unpaid";
  await bookReturn(tx, await tx.donation.findUniqueOrThrow({ where: { id } }), name, takenCents(due));
}

/** Gives each of a connection's returns its line, and takes away those of returns that the provider has overruled. */
export async function bookReturns(connection: Place): Promise<void> {
  const overruled = await query<{ id: string }>(sql`
    SELECT d.id FROM deposits p JOIN deposit_lines l ON l.deposit_id = p.id JOIN donations d ON d.id = l.donation_id
    WHERE p.org_id = ${connection.orgId} AND p.kind = 'bounce' AND d.connection_id = ${connection.id} AND d.status <> 'returned'`);
  for (const { id } of [...overruled, ...(await findUnbooked(connection))])
    await transaction(async (tx) => {
      await lockGifts(tx, [id]);
      const { status } = await tx.donation.findUniqueOrThrow({ where: { id } });
      await (status === "returned" ? bookReturnIfDue(tx, connection, id) : unbookReturn(tx, id));
    });
}
