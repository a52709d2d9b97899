// A file can bring a gift before its provider does, as after a restore. The provider's gift is the one that stays,
// since refunds, disputes and deposits go by it.
import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { changeGift } from "@/lib/giving/gifts/change-gift";
import { describeGift } from "@/lib/giving/lookups/look-up-invoice";
import { partsOf, shareRefunded, type Allocation } from "@/lib/input/allocations";
import { addDays, type Day } from "@/lib/input/days";
import { lockGifts, postGift } from "@/lib/ledger/post-gift";
import { noteOtherIds } from "@/lib/ledger/provider-transactions";
import { query, sql, transaction, type Donation, type Sql, type Tx } from "@/lib/platform/db";
import { raise } from "@/lib/records/attention/items";
import { recordEvent } from "@/lib/records/history/record-event";
import { LACKS_CHARGE_ID, matchPaymentsSql, NAMES_A_PAYMENT } from "./match-payments";

/** Any more wait for the next poll. */
const MOST_LOOKUPS = 100;

function importedPaymentsSql(orgId: number): Sql {
  return sql`
    SELECT c.id AS ref, l.payment_id, l.charge_id, l.invoice_number, l.connection_id, false AS is_refund,
      c.mode, c.gift_date AS day, c.amount_cents AS cents, c.email, c.last_name
    FROM import_lines l JOIN donations c ON c.id = l.donation_id
    WHERE l.org_id = ${orgId} AND ${NAMES_A_PAYMENT} AND c.status IN ('succeeded', 'refunded')`;
}

/** Asks the provider for the charge id of each gift that looks like an imported one, since a likeness voids nothing. */
async function learnChargeIds(connection: PaymentConnection): Promise<void> {
  const alike = await query<{ transactionId: string; day: Day }>(sql`
    SELECT DISTINCT t.provider_id AS "transactionId", d.gift_date AS day
    FROM (${importedPaymentsSql(connection.orgId)}) AS n CROSS JOIN generate_series(-1, 1) AS apart
      JOIN donations d ON d.amount_cents = n.cents AND d.gift_date::date = n.day::date + apart
      JOIN provider_transactions t ON t.donation_id = d.id
    WHERE n.charge_id IS NOT NULL AND t.connection_id = ${connection.id} AND ${LACKS_CHARGE_ID}
    ORDER BY day DESC, "transactionId" LIMIT ${MOST_LOOKUPS}`);
  for (const { transactionId, day } of alike) {
    const found = await gatewayFor(connection).findCharge("", addDays(day, -1), { transactionId });
    if (found.kind === "ok") await noteOtherIds(connection.id, found.value);
    else if (found.kind !== "declined") return;
  }
}

/** The provider's own refunds take the place of those that the file stated. */
async function dropStatedRefunds(tx: Tx, { id, allocations }: Donation): Promise<void> {
  const split = allocations as Allocation[] | null;
  await tx.donation.update({
    where: { id },
    data: { status: "succeeded", refundedCents: 0, allocations: split ? shareRefunded(split, 0) : undefined },
  });
  await postGift(tx, id);
}

function describeSplit(gift: Donation): string {
  return partsOf(gift)
    .map(({ fundId, amountCents }) => `${fundId} ${amountCents}`)
    .sort()
    .join();
}

/** The file may know better than a provider's report who gave, and to what. */
async function flagDifference(tx: Tx, copy: Donation, gift: Donation): Promise<void> {
  const fund = await tx.fund.findUniqueOrThrow({ where: { id: copy.fundId } });
  const differences = [
    copy.donorId && copy.donorId !== gift.donorId && "another donor",
    copy.fundId !== gift.fundId && !fund.isDefault && `the fund “${fund.name}”`,
    copy.allocations && describeSplit(copy) !== describeSplit(gift) && "a split among funds",
    copy.benefitCents > gift.benefitCents && `what the donor received in return, “${copy.benefit}”`,
  ].filter(Boolean);
  if (differences.length === 0) return;
  const summary = `${describeGift(gift)}. Its imported copy named ${differences.join(", and ")}.`;
  await raise(
    { orgId: gift.orgId, kind: "import_differs", subject: copy.id, donationId: gift.id, summary },
    tx,
  );
}

async function voidImportedCopy(tx: Tx, copyId: string, giftId: string): Promise<void> {
  await lockGifts(tx, [copyId, giftId]);
  // Its import may have been undone meanwhile.
  const copy = await tx.donation.findFirst({
    where: { id: copyId, status: { in: ["succeeded", "refunded"] } },
  });
  if (!copy) return;
  const gift = await tx.donation.findUniqueOrThrow({ where: { id: giftId } });
  if (copy.refundedCents > 0) await dropStatedRefunds(tx, copy);
  const payment = gift.transactionId ? `transaction ${gift.transactionId}` : `invoice ${gift.invoiceNumber}`;
  const detail = `Voided, so that it counts once: it is the provider’s ${payment}, which is now in the books as a gift of its own.`;
  await changeGift(copy, { status: "failed", correction: true, message: "Voided.", detail }, tx);
  await recordEvent(
    { orgId: gift.orgId, donationId: gift.id },
    {
      type: "note",
      detail: "A file had brought this gift already. That imported copy is voided, so that it counts once.",
    },
    tx,
  );
  await flagDifference(tx, copy, gift);
}

/** Voids each imported gift that names a payment which is now a paid gift here. Safe to repeat. */
export async function voidImportedCopies(connection: PaymentConnection): Promise<void> {
  const { orgId } = connection;
  if (
    (await query(sql`SELECT FROM import_lines l WHERE org_id = ${orgId} AND ${NAMES_A_PAYMENT} LIMIT 1`))
      .length === 0
  )
    return;
  await learnChargeIds(connection);
  const copies = await query<{ copyId: string; giftId: string }>(sql`
    WITH named AS (${importedPaymentsSql(orgId)})
    SELECT ref::text AS "copyId", gift_id::text AS "giftId"
    FROM (${matchPaymentsSql(orgId, ["succeeded", "refunded", "disputed", "returned"])}) AS matched`);
  for (const { copyId, giftId } of copies) await transaction((tx) => voidImportedCopy(tx, copyId, giftId));
}
