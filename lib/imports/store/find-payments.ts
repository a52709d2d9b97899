// Adds to `verdicts` the lines that are known by the payment which they name, though no file has brought their row.
import {
  HAS_UNIQUE_ID,
  LACKS_CHARGE_ID,
  matchPaymentsSql,
  NAMES_A_PAYMENT,
} from "@/lib/books/reconcile/match-payments";
import { PAGE_LIFE_MS } from "@/lib/giving/hosted/open-page";
import { addDays, utcDay } from "@/lib/input/days";
import { sql, type GiftStatus, type Sql } from "@/lib/platform/db";
import type { OwnPayments } from "../rows/named-payment";
import type { Work } from "./stage";

/** A gift that is still unsettled counts too, since its provider will settle it. */
const STANDS: GiftStatus[] = [
  "pending",
  "unknown",
  "awaiting",
  "held",
  "processing",
  "succeeded",
  "refunded",
  "disputed",
  "returned",
];

/** For clocks that differ, and times that are cut to the minute. */
const SLACK_SECONDS = 120;

export async function ownPayments({ tx, orgId }: Work): Promise<OwnPayments> {
  const { referencePrefix, createdAt } = await tx.organization.findUniqueOrThrow({ where: { id: orgId } });
  const { _min: earliest } = await tx.providerTransaction.aggregate({
    where: { orgId },
    _min: { happenedAt: true },
  });
  const began = earliest.happenedAt && earliest.happenedAt < createdAt ? earliest.happenedAt : createdAt;
  return { referencePrefix, firstDay: addDays(utcDay(began), -1) };
}

/** Makes `named`, as `matchPaymentsSql` wants it. False when it is empty. */
async function listNamed({ run }: Work): Promise<boolean> {
  if ((await run(sql`SELECT FROM staged WHERE payment IS NOT NULL LIMIT 1`)).length === 0) return false;
  await run(sql`
    CREATE TEMP TABLE named ON COMMIT DROP AS
    SELECT line AS ref, payment->>'paymentId' AS payment_id, payment->>'chargeId' AS charge_id, payment->>'invoiceNumber' AS invoice_number,
      (payment->>'connectionId')::uuid AS connection_id, (payment->>'paidAt')::timestamptz AS paid_at,
      kind = 'refund' AS is_refund, mode, day, email, "lastName" AS last_name,
      sum("amountCents") OVER (PARTITION BY coalesce(bundle, line::text) COLLATE "C", kind = 'refund') AS cents
    FROM staged JOIN verdicts USING (line) WHERE payment IS NOT NULL AND known IS NULL AND NOT repeats`);
  await run(sql`ANALYZE named`);
  return true;
}

/** The same payment in two layouts, such as Stripe's export and ours, when no gift here is that payment. */
async function findImported({ run, orgId }: Work): Promise<void> {
  const by = (isSame: Sql): Sql => sql`
    SELECT ref, d.id FROM named n JOIN import_lines l ON ${isSame} JOIN donations d ON d.id = l.donation_id
    WHERE l.org_id = ${orgId} AND ${NAMES_A_PAYMENT} AND NOT n.is_refund AND d.status <> 'failed' AND d.amount_cents = n.cents
      AND coalesce(l.payment_id = n.payment_id, l.charge_id = n.charge_id, true)`;
  await run(sql`
    UPDATE verdicts SET known = id FROM (
      ${by(sql`l.payment_id = n.payment_id AND ${HAS_UNIQUE_ID}`)}
      UNION ${by(sql`l.charge_id = n.charge_id`)}
      UNION ${by(sql`l.invoice_number = n.invoice_number`)}
    ) AS imported WHERE line = ref AND known IS NULL`);
}

/** Makes `likely`: each row that has only a charge id, beside each gift without one that fits its amount, time and donor. */
async function listLikely({ run, orgId }: Work): Promise<void> {
  await run(sql`
    CREATE TEMP TABLE likely ON COMMIT DROP AS
    WITH gifts AS MATERIALIZED (
      SELECT d.id, d.amount_cents AS cents, d.mode, d.gave_at, d.email, d.last_name, (d.gift_date::date + apart)::text AS day, apart
      FROM provider_transactions t JOIN donations d ON d.id = t.donation_id, generate_series(-1, 1) AS apart
      WHERE t.org_id = ${orgId} AND ${LACKS_CHARGE_ID} AND d.status::text = ANY (${STANDS}::text[])
        AND NOT EXISTS (SELECT FROM verdicts JOIN named ON ref = line WHERE known = d.id AND NOT is_refund)
    )
    SELECT ref, g.id, coalesce(abs(waited), abs(apart) * 86400) AS distance
    FROM gifts g JOIN named n USING (cents, mode, day) JOIN verdicts ON line = ref,
      LATERAL (SELECT extract(epoch FROM paid_at - gave_at) AS waited) AS timing
    WHERE known IS NULL AND NOT is_refund AND charge_id IS NOT NULL AND payment_id IS NULL AND invoice_number IS NULL
      AND CASE WHEN paid_at IS NULL THEN n.email = g.email
        ELSE waited BETWEEN ${-SLACK_SECONDS}::int AND ${PAGE_LIFE_MS / 1000 + SLACK_SECONDS}::int
          AND coalesce(n.email = g.email, g.email IS NULL OR lower(n.last_name) IN ('', lower(g.last_name))) END`);
}

/** A gift accounts for one row at most. Each round pairs the rows and gifts that are one another's nearest. */
async function takeLikeliest({ run }: Work): Promise<void> {
  while ((await run(sql`SELECT FROM likely LIMIT 1`)).length > 0)
    await run(sql`
      WITH ranked AS (
        SELECT ref, id, row_number() OVER (PARTITION BY ref ORDER BY distance, id) AS for_row,
          row_number() OVER (PARTITION BY id ORDER BY distance, ref) AS for_gift
        FROM likely
      ), paired AS (
        UPDATE verdicts SET known = id, taken_here = 'likely' FROM ranked
        WHERE line = ref AND for_row = 1 AND for_gift = 1 RETURNING ref, id
      )
      DELETE FROM likely WHERE ctid IN (
        SELECT likely.ctid FROM likely JOIN paired USING (ref) UNION SELECT likely.ctid FROM likely JOIN paired USING (id))`);
}

export async function findPayments(work: Work): Promise<void> {
  if (!(await listNamed(work))) return;
  await work.run(sql`
    UPDATE verdicts SET known = gift_id, taken_here = 'certain'
    FROM (${matchPaymentsSql(work.orgId, STANDS)}) AS matched WHERE line = ref`);
  await findImported(work);
  await listLikely(work);
  await takeLikeliest(work);
}
