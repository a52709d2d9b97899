import { middayOf } from "@/lib/input/days";
import { lockGifts, postGifts } from "@/lib/ledger/post-gift";
import { recordTransaction } from "@/lib/ledger/provider-transactions";
import { json, query, sql, transaction, type DepositLineKind, type Tx } from "@/lib/platform/db";
import { derivedUuid } from "@/lib/platform/secrets";
import type { Settled, Settlement } from "@/lib/ports/gateway";
import { postSettlement, type Source } from "./post-settlement";
import { sharingOf } from "./shared-account";

export const SETTLEMENT_TIMEOUT_MS = 300_000;

const signed = (row: Settled): number => (row.type === "refund" ? -1 : 1) * (row.amountCents ?? 0);
const total = (rows: Settled[]): number => rows.reduce((sum, row) => sum + signed(row), 0);

/** A voided sale moved no money, but one that was reversed after it settled did. Only the total tells which it was. */
function movedMoney(rows: Settled[], { grossCents }: Settlement): Settled[] {
  const approved = rows.filter(
    (row) => row.approved !== false && row.type !== "void" && (row.amountCents !== 0 || row.feeCents),
  );
  const standing = approved.filter((row) => !row.voided);
  return total(standing) !== grossCents && total(approved) === grossCents ? approved : standing;
}

interface Line {
  id: string;
  kind: DepositLineKind;
  original?: string;
  cents: number;
  fee: number;
}

function lineOf(row: Settled): Line {
  const figures = { id: row.transactionId, cents: signed(row), fee: row.feeCents ?? 0 };
  if (row.disputedTransactionId) return { ...figures, kind: "dispute", original: row.disputedTransactionId };
  if (row.failedRefundId) return { ...figures, kind: "refund_failure", original: row.failedRefundId };
  if (row.failedPayoutId) return { ...figures, kind: "payout_failure", original: row.failedPayoutId };
  if (row.isReserve) return { ...figures, kind: "reserve" };
  return { ...figures, kind: row.type === "refund" || row.type === "other" ? row.type : "sale" };
}

async function lockTheirGifts(tx: Tx, connectionId: string, depositId: string, lines: Line[]): Promise<void> {
  const ids = lines.map(({ id, original }) => original ?? id);
  const gifts = await query<{ id: string }>(
    sql`SELECT donation_id::text AS id FROM provider_transactions
        WHERE provider_id = ANY (${ids}::text[]) AND connection_id = ${connectionId}::uuid AND donation_id IS NOT NULL
      UNION SELECT donation_id::text FROM deposit_lines WHERE deposit_id = ${depositId}::uuid AND donation_id IS NOT NULL`,
    tx,
  );
  await lockGifts(
    tx,
    gifts.map(({ id }) => id),
  );
}

/** A line that staff added has no transaction, and stays. */
async function replaceLines(tx: Tx, depositId: string, lines: Line[]): Promise<void> {
  const gone = await query<{ giftId: string | null }>(
    sql`DELETE FROM deposit_lines WHERE deposit_id = ${depositId}::uuid AND transaction_id IS NOT NULL
      AND transaction_id NOT IN (SELECT unnest(${lines.map(({ id }) => id)}::text[])) RETURNING donation_id::text AS "giftId"`,
    tx,
  );
  await postGifts(
    tx,
    gone.flatMap(({ giftId }) => giftId ?? []),
  );
  await query(
    sql`INSERT INTO deposit_lines AS known (deposit_id, transaction_id, kind, original_transaction_id, reported_cents, fee_cents)
      SELECT ${depositId}::uuid, * FROM jsonb_to_recordset(${json(lines)}) AS line(id text, kind "DepositLineKind", original text, cents bigint, fee bigint)
      ON CONFLICT (deposit_id, transaction_id) DO UPDATE SET fee_cents = excluded.fee_cents,
        kind = CASE WHEN known.donation_id IS NULL THEN excluded.kind ELSE known.kind END,
        original_transaction_id = excluded.original_transaction_id`,
    tx,
  );
}

/** Money that comes back shows that its payout failed, even one that is too old to be listed any more. */
async function noteFailures(tx: Tx, source: Source, lines: Line[]): Promise<void> {
  const connectionId = source.connection.id;
  for (const { kind, original: reference, cents } of lines) {
    const failed =
      kind === "payout_failure" && (await tx.deposit.findFirst({ where: { connectionId, reference } }));
    if (!failed || !reference) continue;
    const failure = "The provider took its money back.";
    await recordTransaction(
      source.connection,
      { kind: "payout", providerId: reference, amountCents: cents, failure },
      tx,
    );
    await postSettlement(tx, source, failed.id);
  }
}

/** Safe to repeat. A date or a fee that a treasurer has corrected stays. */
export function storeSettlement(
  source: Source,
  name: string,
  settlement: Settlement,
  rows: Settled[],
): Promise<void> {
  const { id: connectionId, orgId, mode, merchantKey, referencePrefix } = source.connection;
  const { reference, day, failure } = settlement;
  const moved = movedMoney(rows, settlement);
  // A row that shifted while the pages were read comes twice.
  const lines = [...new Map(moved.map((row) => [row.transactionId, lineOf(row)])).values()];
  const feeCents = lines.reduce((sum, { fee }) => sum + fee, 0);
  const paidCents = settlement.netCents ?? (settlement.grossCents ?? total(moved)) - feeCents;
  const id = derivedUuid([referencePrefix, mode, merchantKey, "settlement", reference]);
  return transaction(async (tx) => {
    await lockTheirGifts(tx, connectionId, id, lines);
    const { takesTheRest } = await sharingOf(source.connection, tx);
    await tx.deposit.updateMany({ where: { id, reportedFeeCents: null }, data: { takesTheRest } });
    await tx.deposit.createMany({
      data: {
        id,
        orgId,
        mode,
        kind: "settlement",
        name,
        day,
        connectionId,
        reference,
        grossCents: 0,
        reportedFeeCents: 0,
        takesTheRest,
      },
      skipDuplicates: true,
    });
    await recordTransaction(
      source.connection,
      { kind: "payout", providerId: reference, amountCents: paidCents, at: middayOf(day), failure },
      tx,
    );
    await replaceLines(tx, id, lines);
    await noteFailures(tx, source, lines);
    await postSettlement(tx, source, id);
  }, SETTLEMENT_TIMEOUT_MS);
}
