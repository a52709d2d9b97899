import { subjectAt } from "@/lib/connections/accounts/connection";
import { whereAt, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { leavesStrangersToTwin } from "@/lib/connections/accounts/twins";
import { applyProgress } from "@/lib/giving/gifts/follow-gift";
import { applyReportedSale } from "@/lib/giving/gifts/resolve-gift";
import { overruleCapture } from "@/lib/giving/gifts/settle-hold";
import { resolveCheckout } from "@/lib/giving/hosted/resolve-checkout";
import { CHARGED, describeGift } from "@/lib/giving/lookups/look-up-invoice";
import { ageMs, HOLD_MS } from "@/lib/giving/lookups/timing";
import { applyReportedReversals } from "@/lib/giving/refunds/apply-reported-reversals";
import { flagUnclaimedReversals } from "@/lib/giving/refunds/flag-unclaimed";
import { takeInReported } from "@/lib/giving/renewals/take-in-try";
import { formatMoney } from "@/lib/input/money";
import { noteOtherIds, recordTransaction } from "@/lib/ledger/provider-transactions";
import { db, query, sql, type Donation } from "@/lib/platform/db";
import { markVoided, type Transaction } from "@/lib/ports/gateway";
import { raise, withdraw } from "@/lib/records/attention/items";
import type { AttentionKind } from "@/lib/records/attention/kinds";
import { readRenewalReference } from "@/lib/records/orgs/new-reference";

/** As little of a gift as comparing needs; the whole is read only when something differs. */
type Booked = Pick<
  Donation,
  "id" | "orgId" | "status" | "amountCents" | "invoiceNumber" | "transactionId" | "connectionId"
>;

export interface Comparison {
  org: PaymentOrg;
  connectionId: string;
  /** Approved charges seen in the report so far. */
  charged: Set<string>;
  /** Renewals that the books lack, and the refunds and voids to apply once every sale is recorded. */
  unbooked: Transaction[];
  reversals: Transaction[];
  /** Retried debits that the books lack. Each waits until the return before it is recorded; then this is unset. */
  retries?: Transaction[];
}

/** An invoice number is ours wherever it is found. A transaction id means something only at its own connection. */
export function findBooked(
  { org, connectionId }: Comparison,
  invoiceNumbers: string[],
  transactionIds: string[],
): Promise<Booked[]> {
  // Driven by the lists, one index lookup each, so that the time does not depend on how many gifts there are.
  const lookUp = (column: ReturnType<typeof sql>, values: string[]): ReturnType<typeof sql> => sql`
    SELECT d.id, d.org_id AS "orgId", d.status, d.amount_cents AS "amountCents", d.invoice_number AS "invoiceNumber", d.transaction_id AS "transactionId", d.connection_id AS "connectionId"
    FROM unnest(${values}::text[]) AS wanted, LATERAL (SELECT * FROM donations WHERE ${column} = wanted OFFSET 0) AS d
    WHERE d.org_id = ${org.id}`;
  return query<Booked>(
    sql`${lookUp(sql`invoice_number`, invoiceNumbers)}
      UNION ${lookUp(sql`transaction_id`, transactionIds)} AND d.connection_id = ${connectionId}`,
  );
}

function describeRow(row: Transaction): string {
  const invoice = row.invoiceNumber ? `, invoice ${row.invoiceNumber}` : "";
  return `Transaction ${row.transactionId} of ${formatMoney(row.amountCents ?? 0)}${invoice}, ${row.isDebit ? "a bank debit" : `card ending ${row.last4 ?? "unknown"}`}`;
}

function noteUnclaimed(org: PaymentOrg, connectionId: string, row: Transaction): Promise<void> {
  const { type, transactionId: providerId, amountCents = 0, at } = row;
  const kind = type === "hold" ? "hold" : "sale";
  return recordTransaction({ id: connectionId, orgId: org.id }, { kind, providerId, amountCents, at });
}

/** A charge of ours that no gift accounts for. */
export async function flagStranger(
  { org, connectionId }: Comparison,
  row: Transaction,
  remark: string,
  recurringGiftId?: string,
): Promise<void> {
  if (!recurringGiftId && leavesStrangersToTwin(org, connectionId)) return;
  const summary = `${whereAt(org, connectionId)}${describeRow(row)}${remark}`;
  const subject = subjectAt(connectionId, row.transactionId);
  await noteUnclaimed(org, connectionId, row);
  // It may be the capture of a hold that was flagged.
  await withdraw(
    org.id,
    ["hold_only_at_gateway"],
    [subjectAt(connectionId, row.originalTransactionId ?? row.transactionId)],
  );
  await raise({ orgId: org.id, kind: "only_at_gateway", subject, recurringGiftId, summary });
}

/** A hold of ours that a restore lost. Any other without a gift is a test, and is being released. */
async function flagLostHold(
  { org, connectionId }: Comparison,
  row: Transaction,
  page: Transaction[],
): Promise<void> {
  const { transactionId, approved, voided, at = new Date() } = row;
  const isCaptured = page.some(
    (each) => each.type === "sale" && each.approved && each.originalTransactionId === transactionId,
  );
  const subject = subjectAt(connectionId, transactionId);
  if (!approved || voided || isCaptured || ageMs(row.lapsesAt ?? new Date(at.getTime() + HOLD_MS)) > 0)
    return withdraw(org.id, ["hold_only_at_gateway"], [subject]);
  const wasRestored = await db().connection.count({ where: { id: connectionId, restoredAt: { not: null } } });
  if (!wasRestored || leavesStrangersToTwin(org, connectionId)) return;
  await noteUnclaimed(org, connectionId, row);
  const summary = `${whereAt(org, connectionId)}${describeRow(row)}.`;
  await raise({ orgId: org.id, kind: "hold_only_at_gateway", subject, summary });
}

async function compareCharge(
  { org, connectionId }: Comparison,
  row: Transaction,
  booked: Booked,
  page: Transaction[],
): Promise<void> {
  const load = (): Promise<Donation> => db().donation.findUniqueOrThrow({ where: { id: booked.id } });
  const flag = async (kind: AttentionKind, remark: string): Promise<void> =>
    raise({
      orgId: org.id,
      kind,
      subject: subjectAt(connectionId, row.transactionId),
      donationId: booked.id,
      summary: `${describeGift(await load())}. ${remark}`,
    });

  const isItsOwn = (booked.transactionId ?? row.transactionId) === row.transactionId;
  // Staff may have recorded a return that never happened.
  if (booked.status === "returned" && isItsOwn && row.isDebit && !row.returned)
    await applyProgress(await load(), [row]);
  if (
    booked.status === "held" ||
    booked.status === "released" ||
    (booked.status === "processing" && isItsOwn)
  ) {
    // Voids and returns are applied with the other reversals.
    const hasMoved = booked.status === "processing" ? row.settled || !row.approved : row.type === "sale";
    if (hasMoved)
      await applyProgress(await load(), [row])
        .then(load)
        .then((gift) => Object.assign(booked, gift));
    if (row.type === "hold" || booked.status === "released" || booked.status === "held") return;
  } else if (row.returned && (booked.status === "declined" || booked.status === "abandoned" || !isItsOwn)) {
    return;
  } else if (![...CHARGED, "processing"].includes(booked.status)) {
    const isPaid = row.approved && !row.voided;
    const checkout = isPaid && (await db().checkout.findUnique({ where: { donationId: booked.id } }));
    if (checkout) {
      // Only its session says whether the amount is right, and which card was saved.
      if (checkout.status === "open") await resolveCheckout(org, checkout.id);
      else if (checkout.status !== "differs")
        await flag("only_at_gateway", `Its page had ended unpaid. ${describeRow(row)}.`);
      return;
    }
    // A period's tries share their invoice number, so a decline may be an earlier try's.
    if (
      isPaid ||
      (row.approved !== undefined && booked.status === "unknown" && !readRenewalReference(row.invoiceNumber))
    ) {
      // Counted as a lookup, which tells a waiting repeat of the gift that its donor never heard the outcome.
      await applyReportedSale(
        org,
        await db().donation.update({ where: { id: booked.id }, data: { lookups: { increment: 1 } } }),
        row,
        page,
      );
    }
    if (isPaid) Object.assign(booked, await load());
  } else if (row.type === "hold") {
    return;
  } else if (row.approved && [null, row.originalTransactionId].includes(booked.transactionId)) {
    // A person said that it was paid, or that its hold was captured, and didn't give the sale's id.
    await db().donation.update({ where: { id: booked.id }, data: { transactionId: row.transactionId } });
  } else if (row.approved && booked.transactionId !== row.transactionId) {
    return flag("only_at_gateway", `The gateway has another charge under this invoice: ${describeRow(row)}.`);
  }
  if (row.approved && (row.amountCents ?? booked.amountCents) !== booked.amountCents) {
    await flag("amount_differs", `The gateway reports ${formatMoney(row.amountCents ?? 0)}.`);
  }
}

/** Compares one page of the gateway's report with the books. */
export async function comparePage(comparison: Comparison, page: Transaction[]): Promise<void> {
  const rows = markVoided(page);
  const { org, connectionId, charged, unbooked, reversals } = comparison;
  const isOurs = (row: Transaction): boolean =>
    row.type !== "renewal" && Boolean(row.invoiceNumber?.startsWith(org.referencePrefix));
  const charges = rows.filter(({ type }) => type === "sale" || type === "hold" || type === "renewal");
  // A returned debit has passed its invoice number on to its retry, and a capture may name only its hold.
  const booked = await findBooked(
    comparison,
    charges.filter(isOurs).map((row) => row.invoiceNumber ?? ""),
    charges
      .filter((row) => !isOurs(row) || row.isDebit)
      .flatMap((row) => [row.transactionId, row.originalTransactionId ?? []].flat()),
  );
  const byInvoice = new Map(booked.map((gift) => [gift.invoiceNumber, gift]));
  const byTransaction = new Map(
    booked.filter((gift) => gift.connectionId === connectionId).map((gift) => [gift.transactionId, gift]),
  );

  for (const row of charges) {
    if (row.approved !== false) charged.add(row.transactionId);
    const held = byTransaction.get(row.originalTransactionId ?? "");
    const gift =
      byTransaction.get(row.transactionId) ??
      (isOurs(row)
        ? byInvoice.get(row.invoiceNumber ?? "")
        : row.type === "sale" || held?.status === "held"
          ? held
          : undefined);
    // Another connection's gift is that one's to compare.
    if (gift && gift.connectionId !== connectionId) continue;
    if (
      isOurs(row) &&
      gift?.transactionId !== row.transactionId &&
      (await takeInReported(org, connectionId, row, rows))
    )
      continue;
    const isRetry = row.isDebit && gift?.transactionId && gift.transactionId !== row.transactionId;
    if (isRetry && comparison.retries) comparison.retries.push(row);
    else if (gift) await compareCharge(comparison, row, gift, rows);
    else if (row.type === "hold" && isOurs(row)) await flagLostHold(comparison, row, rows);
    // A debit that settled was in a deposit, even if it was returned later.
    else if (row.approved && !row.voided && (!row.returned || row.settled) && isOurs(row))
      await flagStranger(comparison, row, ".");
    else if (row.approved !== undefined && row.type === "renewal") unbooked.push(row);
  }
  await noteOtherIds(connectionId, charges);
  reversals.push(
    ...rows.filter((row) => row.voided || row.returned || row.type === "refund" || row.type === "void"),
  );
}

export async function compareReversals(comparison: Comparison): Promise<void> {
  const saleOf = (row: Transaction): string =>
    row.type === "refund" || row.type === "void" ? (row.originalTransactionId ?? "") : row.transactionId;
  const bySale = new Map<string, Transaction[]>();
  for (const row of markVoided(comparison.reversals))
    bySale.set(saleOf(row), [...(bySale.get(saleOf(row)) ?? []), row]);
  const booked = await findBooked(comparison, [], [...bySale.keys()]);
  for (const gift of booked) {
    const rows = bySale.get(gift.transactionId ?? "") ?? [];
    if (gift.status === "held")
      await applyProgress(await db().donation.findUniqueOrThrow({ where: { id: gift.id } }), rows);
    else if (gift.status === "succeeded" && rows.some(({ type, voided }) => type === "hold" && voided))
      await overruleCapture(gift);
    else await applyReportedReversals(gift, rows);
  }
  const bookedIds = new Set(booked.map(({ transactionId }) => transactionId));
  for (const [saleId, rows] of bySale)
    if (!bookedIds.has(saleId))
      await flagUnclaimedReversals(comparison.org.id, comparison.connectionId, saleId, rows);
}
