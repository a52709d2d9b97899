// Brings a stored settlement up to date: whose its lines are, its figures, its postings, and what follows if it failed.
import { subjectAt, type PaymentConnection } from "@/lib/connections/accounts/connection";
import { dayIn, formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { postDeposit } from "@/lib/ledger/post-deposit";
import { postGifts } from "@/lib/ledger/post-gift";
import { query, sql, type Deposit, type Tx } from "@/lib/platform/db";
import { derivedUuid } from "@/lib/platform/secrets";
import { raise } from "@/lib/records/attention/items";
import { checkDeposit } from "./check-deposit";
import { matchLines } from "./match-lines";
import { figuresOf, type SettlementLine } from "./settlement-figures";
import { isOthersSql, sharingOf } from "./shared-account";

export interface Source {
  connection: PaymentConnection;
  /** False where a difference is the live connection's to flag. */
  flags: boolean;
}

const FAILED = " failed";

function readLines(tx: Tx, { id, connectionId }: Deposit): Promise<SettlementLine[]> {
  return query(
    sql`SELECT kind::text, is_other_org AS "isOtherOrg", reported_cents::float8 AS cents, fee_cents::float8 AS "feeCents",
        (SELECT held_cents::float8 FROM deposits WHERE l.kind = 'payout_failure' AND connection_id = ${connectionId}::uuid
          AND reference = l.original_transaction_id || ${FAILED}) AS "failedCents"
      FROM deposit_lines l WHERE deposit_id = ${id}::uuid AND transaction_id IS NOT NULL`,
    tx,
  );
}

/** A fee that a treasurer has corrected stays corrected by as much. */
async function saveFigures(
  tx: Tx,
  { connection }: Source,
  deposit: Deposit,
  paidCents: number,
): Promise<Deposit> {
  const { others } = await sharingOf(connection, tx);
  const sharing = { others, takesTheRest: deposit.takesTheRest };
  const isOthers = isOthersSql(connection.id, others);
  await query(
    sql`UPDATE deposit_lines l SET is_other_org = NOT is_other_org FROM deposits p
      WHERE p.id = ${deposit.id}::uuid AND l.deposit_id = p.id AND is_other_org <> ${isOthers}`,
    tx,
  );
  const lines = await readLines(tx, deposit);
  const { grossCents, feeCents, heldCents } = figuresOf(paidCents, lines, sharing);
  const wholeFeeCents = lines.reduce((sum, line) => sum + line.feeCents, 0);
  const correctedFeeCents =
    feeCents + Number(deposit.feeCents) - Number(deposit.reportedFeeCents ?? wholeFeeCents);
  const hasOwnPart =
    [grossCents, correctedFeeCents, heldCents].some((cents) => cents !== 0) ||
    lines.some(({ isOtherOrg, kind }) => !isOtherOrg && kind !== "payout_failure");
  const wasCents = Number(deposit.grossCents - deposit.feeCents);
  const netCents = grossCents - correctedFeeCents - heldCents;
  if (deposit.reportedFeeCents === null && netCents !== wasCents) {
    const summary = `“${deposit.name}” of ${formatDay(deposit.day)} was booked as ${formatMoney(wasCents)}. It is now ${formatMoney(netCents)}, which is this organization’s share.`;
    await raise({ orgId: deposit.orgId, kind: "upgrade_corrected", subject: deposit.id, summary }, tx);
  }
  return tx.deposit.update({
    where: { id: deposit.id },
    data: {
      grossCents,
      heldCents,
      feeCents: correctedFeeCents,
      reportedFeeCents: feeCents,
      isShown: sharing.others.length === 0 || hasOwnPart,
    },
  });
}

/** The payout stays as it was booked. A second deposit takes its money out of the bank again, until it is paid anew. */
async function bookFailure(tx: Tx, source: Source, payout: Deposit, reason: string): Promise<void> {
  const { orgId, mode, isShown, name } = payout;
  const connectionId = source.connection.id;
  const reference = payout.reference ?? "";
  const id = derivedUuid([payout.id, "failure"]);
  const heldCents = payout.grossCents - payout.feeCents - payout.heldCents;
  const today = dayIn((await tx.organization.findUniqueOrThrow({ where: { id: orgId } })).timeZone);
  await tx.deposit.upsert({
    where: { id },
    update: { heldCents, isShown },
    create: {
      id,
      orgId,
      mode,
      connectionId,
      heldCents,
      isShown,
      kind: "bounce",
      name: `${name} that failed`,
      reference: reference + FAILED,
      day: today > payout.day ? today : payout.day,
      grossCents: 0,
    },
  });
  await postDeposit(tx, id);
  const summary = `“${name}” of ${formatDay(payout.day)}, for ${formatMoney(Number(heldCents))}. ${reason}`;
  if (isShown && source.flags)
    await raise({ orgId, kind: "payout_failed", subject: subjectAt(connectionId, reference), summary }, tx);

  const repayments = await tx.depositLine.findMany({
    where: {
      kind: "payout_failure",
      originalTransactionId: reference,
      donationId: null,
      deposit: { connectionId },
    },
  });
  for (const { depositId } of repayments)
    if (depositId !== payout.id) await postSettlement(tx, source, depositId);
}

/** Safe to repeat. Lock the gifts that it may hold first. */
export async function postSettlement(tx: Tx, source: Source, id: string): Promise<void> {
  const { id: connectionId, orgId } = source.connection;
  await query(sql`SELECT 1 FROM deposits WHERE id = ${id}::uuid FOR NO KEY UPDATE`, tx);
  const matched = await matchLines(tx, connectionId, id);
  const stored = await tx.deposit.findUniqueOrThrow({ where: { id } });
  // One that was stored before the ledger, and not read since, keeps its figures.
  const payout = await tx.providerTransaction.findFirst({
    where: { providerId: stored.reference ?? "", connectionId, kind: "payout" },
  });
  const deposit = payout ? await saveFigures(tx, source, stored, Number(payout.amountCents)) : stored;
  await postDeposit(tx, id);
  await postGifts(tx, matched);
  if (source.flags) await checkDeposit(tx, orgId, id);
  if (payout?.failure) await bookFailure(tx, source, deposit, payout.failure);
}
