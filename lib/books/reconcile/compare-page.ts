import { applyReportedSale } from "@/lib/giving/gifts/resolve-gift";
import { describeGift } from "@/lib/giving/lookups/look-up-invoice";
import { applyReportedReversals } from "@/lib/giving/refunds/apply-reported-reversals";
import { formatMoney } from "@/lib/input/money";
import { db, query, sql, type Donation } from "@/lib/platform/db";
import { markVoided, type Account, type Transaction } from "@/lib/ports/gateway";
import { raise } from "@/lib/records/attention/items";
import type { AttentionKind } from "@/lib/records/attention/kinds";
import type { PaymentOrg } from "@/lib/records/orgs/find-org";

/** As little of a gift as comparing needs; the whole is read only when something differs. */
type Booked = Pick<Donation, "id" | "orgId" | "status" | "amountCents" | "invoiceNumber" | "transactionId">;

export interface Comparison {
  org: PaymentOrg;
  account: Account;
  /** Approved charges seen in the report so far. */
  charged: Set<string>;
  /** Renewals that the books lack, and the refunds and voids to apply once every sale is recorded. */
  unbooked: Transaction[];
  reversals: Transaction[];
}

export function findBooked(
  { org, account }: Comparison,
  invoiceNumbers: string[],
  transactionIds: string[],
): Promise<Booked[]> {
  // Driven by the lists, one index lookup each, so that the time does not depend on how many gifts there are.
  const lookUp = (column: ReturnType<typeof sql>, values: string[]): ReturnType<typeof sql> => sql`
    SELECT d.id, d.org_id AS "orgId", d.status, d.amount_cents AS "amountCents", d.invoice_number AS "invoiceNumber", d.transaction_id AS "transactionId"
    FROM unnest(${values}::text[]) AS wanted, LATERAL (SELECT * FROM donations WHERE ${column} = wanted OFFSET 0) AS d
    WHERE d.org_id = ${org.id} AND d.mode = ${account.mode} AND d.merchant_key = ${account.merchantKey}`;
  return query<Booked>(
    sql`${lookUp(sql`invoice_number`, invoiceNumbers)} UNION ${lookUp(sql`transaction_id`, transactionIds)}`,
  );
}

export function describeRow(row: Transaction): string {
  const invoice = row.invoiceNumber ? `, invoice ${row.invoiceNumber}` : "";
  return `Transaction ${row.transactionId} of ${formatMoney(row.amountCents ?? 0)}${invoice}, card ending ${row.last4 ?? "unknown"}`;
}

async function compareCharge(
  { org }: Comparison,
  row: Transaction,
  booked: Booked,
  page: Transaction[],
): Promise<void> {
  const load = (): Promise<Donation> => db().donation.findUniqueOrThrow({ where: { id: booked.id } });
  const flag = async (kind: AttentionKind, remark: string): Promise<void> =>
    raise({
      orgId: org.id,
      kind,
      subject: row.transactionId,
      donationId: booked.id,
      summary: `${describeGift(await load())}. ${remark}`,
    });

  if (booked.status !== "succeeded" && booked.status !== "refunded") {
    const isPaid = row.approved && !row.voided;
    if (isPaid || (row.approved !== undefined && booked.status === "unknown")) {
      // Counted as a lookup, which tells a waiting repeat of the gift that its donor never heard the outcome.
      await applyReportedSale(
        org,
        await db().donation.update({ where: { id: booked.id }, data: { lookups: { increment: 1 } } }),
        row,
        page,
      );
    }
    if (isPaid) Object.assign(booked, { status: "succeeded", transactionId: row.transactionId });
  } else if (row.approved && booked.transactionId === null) {
    await db().donation.update({ where: { id: booked.id }, data: { transactionId: row.transactionId } });
  } else if (row.approved && booked.transactionId !== row.transactionId) {
    return flag("only_at_gateway", `Syntch has another charge under this invoice: ${describeRow(row)}.`);
  }
  if (row.approved && (row.amountCents ?? booked.amountCents) !== booked.amountCents) {
    await flag("amount_differs", `Syntch reports ${formatMoney(row.amountCents ?? 0)}.`);
  }
}

/** Compares one page of the gateway's report with the books. */
export async function comparePage(comparison: Comparison, page: Transaction[]): Promise<void> {
  const rows = markVoided(page);
  const { org, charged, unbooked, reversals } = comparison;
  const isOurs = (row: Transaction): boolean =>
    row.type === "sale" && Boolean(row.invoiceNumber?.startsWith(org.referencePrefix));
  const charges = rows.filter((row) => row.type === "sale" || row.type === "renewal");
  const booked = await findBooked(
    comparison,
    charges.filter(isOurs).map((row) => row.invoiceNumber ?? ""),
    charges.filter((row) => !isOurs(row)).map((row) => row.transactionId),
  );
  const byInvoice = new Map(booked.map((gift) => [gift.invoiceNumber, gift]));
  const byTransaction = new Map(booked.map((gift) => [gift.transactionId, gift]));

  for (const row of charges) {
    if (row.approved !== false) charged.add(row.transactionId);
    const gift = isOurs(row) ? byInvoice.get(row.invoiceNumber ?? "") : byTransaction.get(row.transactionId);
    if (gift) await compareCharge(comparison, row, gift, rows);
    else if (row.approved && !row.voided && isOurs(row))
      await raise({
        orgId: org.id,
        kind: "only_at_gateway",
        subject: row.transactionId,
        summary: `${describeRow(row)}.`,
      });
    else if (row.approved !== undefined && row.type === "renewal") unbooked.push(row);
  }
  reversals.push(...rows.filter((row) => row.voided || row.type === "refund" || row.type === "void"));
}

export async function compareReversals(comparison: Comparison): Promise<void> {
  const saleOf = (row: Transaction): string =>
    row.type === "refund" || row.type === "void" ? (row.originalTransactionId ?? "") : row.transactionId;
  const bySale = new Map<string, Transaction[]>();
  for (const row of markVoided(comparison.reversals))
    bySale.set(saleOf(row), [...(bySale.get(saleOf(row)) ?? []), row]);
  for (const gift of await findBooked(comparison, [], [...bySale.keys()])) {
    await applyReportedReversals(gift, bySale.get(gift.transactionId ?? "") ?? []);
  }
}
