// What providers say happened, each thing once by account and provider's id. Triggers record gifts' own sales and refunds.
import { db, json, query, sql, type Connection, type TransactionKind, type Tx } from "@/lib/platform/db";

export interface Reported {
  kind: TransactionKind;
  providerId: string;
  amountCents: number;
  at?: Date;
  donationId?: string;
  /** Why a payout did not reach the bank. Once known, it stays. */
  failure?: string;
}

/** Safe to repeat. It never takes a transaction from the gift that has claimed it. */
export async function recordTransaction(
  { id: connectionId, orgId }: Pick<Connection, "id" | "orgId">,
  { kind, providerId, amountCents, at = new Date(), donationId, failure }: Reported,
  tx?: Tx,
): Promise<void> {
  await query(
    sql`INSERT INTO provider_transactions AS known (org_id, connection_id, kind, provider_id, amount_cents, happened_at, donation_id, failure)
      VALUES (${orgId}, ${connectionId}::uuid, ${kind}::"TransactionKind", ${providerId}, ${amountCents}::bigint, ${at}, ${donationId ?? null}::uuid, ${failure ?? null})
      ON CONFLICT (provider_id, connection_id, kind) DO UPDATE SET amount_cents = excluded.amount_cents,
        donation_id = coalesce(known.donation_id, excluded.donation_id), failure = coalesce(known.failure, excluded.failure)`,
    tx,
  );
}

/** Notes the second ids of those of these sales that we know. */
export async function noteOtherIds(
  connectionId: string,
  sales: { transactionId: string; otherId?: string }[],
): Promise<void> {
  const pairs = sales.flatMap(({ transactionId, otherId }) => (otherId ? { transactionId, otherId } : []));
  if (pairs.length === 0) return;
  await query(sql`
    UPDATE provider_transactions SET other_id = "otherId" FROM jsonb_to_recordset(${json(pairs)}) AS pair("transactionId" text, "otherId" text)
    WHERE provider_id = "transactionId" AND connection_id = ${connectionId} AND kind = 'sale' AND other_id IS NULL`);
}

/** False for a return that only staff have recorded. */
export async function isReportedReturned(donationId: string, tx: Tx = db()): Promise<boolean> {
  return (await tx.providerTransaction.count({ where: { donationId, kind: "return" } })) > 0;
}
