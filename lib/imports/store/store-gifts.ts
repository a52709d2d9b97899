import { randomInt } from "node:crypto";
import { lockGift } from "@/lib/giving/refunds/settle-refund";
import { shareRefunded, type Allocation } from "@/lib/input/allocations";
import { MIDDAY } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { NOTE_LENGTH } from "@/lib/input/text";
import { postGift } from "@/lib/ledger/post-gift";
import { sql } from "@/lib/platform/db";
import type { PlannedFund, Work } from "./stage";

const BATCH = 5000;

export interface Importer {
  importId: string;
  actorName: string;
}

/** Stores `fresh`, whose lines are numbered up to `lines`. */
export async function storeGifts(
  { run, tx, orgId }: Work,
  { importId, actorName }: Importer,
  { funds, lines }: { funds: PlannedFund[]; lines: number },
  onStored: (share: number) => void,
): Promise<void> {
  // Closed, so that an old system's funds don't appear on the giving page.
  await tx.fund.createMany({
    data: funds
      .filter(({ isNew }) => isNew)
      .map(({ id, name, deductible }) => ({ id, orgId, name, deductible, importId, active: false })),
  });
  const deductible = funds.filter((fund) => fund.deductible).map(({ id }) => id);
  await run(sql`CREATE INDEX ON fresh (gift)`);
  // Ids that begin in order fill three indexes from one end, which keeps a large import's pace.
  const firstId = randomInt(2 ** 31);
  for (let done = 0; done < lines; done += BATCH) {
    await run(sql`
      WITH lines AS MATERIALIZED (SELECT * FROM fresh WHERE gift > ${done} AND gift <= ${done + BATCH}),
      gifts AS MATERIALIZED (
        SELECT gift, overlay(gen_random_uuid()::text PLACING lpad(to_hex(${firstId}::bigint + gift), 8, '0') FROM 1)::uuid AS id,
          sum(cents) AS cents, sum(fee) AS fee, sum(refunded) AS refunded, (array_agg(fund_id ORDER BY cents DESC, line))[1] AS fund_id,
          coalesce(sum(not_deductible) FILTER (WHERE fund_id = ANY (${deductible}::uuid[])), 0) AS benefit_cents,
          max(benefit) FILTER (WHERE fund_id = ANY (${deductible}::uuid[])) AS benefit,
          left(coalesce(string_agg(DISTINCT nullif(note, ''), E'\\n'), ''), ${NOTE_LENGTH}::int) AS note,
          jsonb_agg(jsonb_build_object('fundId', fund_id, 'amountCents', cents, 'feeCents', fee, 'refundedCents', refunded) ORDER BY line)
            FILTER (WHERE is_split) AS allocations
        FROM lines GROUP BY gift ORDER BY gift
      ), stored AS (
        INSERT INTO donations (id, org_id, donor_id, fund_id, allocations, source, method, status, amount_cents, fee_cents, refunded_cents, mode, counts, net_cents,
          first_name, last_name, email, note, reference, gift_date, gave_at, description, benefit, benefit_cents)
        SELECT id, ${orgId}, (SELECT donor_id FROM givers WHERE giver = l.giver), g.fund_id, allocations, 'import', method,
          (CASE WHEN g.refunded = g.cents AND g.cents > 0 THEN 'refunded' ELSE 'succeeded' END)::"GiftStatus", g.cents, g.fee, g.refunded, mode,
          g.refunded < g.cents OR g.cents = 0, g.cents - g.refunded,
          first_name, last_name, email, g.note, reference, day, (day || ${MIDDAY}::text)::timestamptz, description,
          CASE WHEN benefit_cents > 0 THEN coalesce(nullif(g.benefit, ''), 'Goods or services') ELSE '' END, benefit_cents
        FROM gifts g JOIN lines l ON l.line = g.gift
      ), events AS (
        INSERT INTO gift_events (org_id, donation_id, type, detail, actor) SELECT ${orgId}, id, 'note', 'Imported from a file.', ${actorName} FROM gifts
      )
      INSERT INTO import_lines (import_id, org_id, donation_id, kind, key, source, cents, payment_id, charge_id, invoice_number, connection_id)
      SELECT ${importId}::uuid, ${orgId}::int, id, 'gift'::"ImportLineKind", key, source, 0,
        payment->>'paymentId', payment->>'chargeId', payment->>'invoiceNumber', (payment->>'connectionId')::uuid
      FROM lines JOIN gifts USING (gift)
      UNION ALL SELECT ${importId}::uuid, ${orgId}::int, id, 'refund', t.key, NULL, t.cents, NULL, NULL, NULL, NULL
      FROM lines l JOIN gifts USING (gift), LATERAL (SELECT * FROM taken WHERE line = l.line OFFSET 0) AS t WHERE l.refunded > 0`);
    onStored(Math.min(1, (done + BATCH) / lines));
  }
}

/** Adds `cents` to what an imported gift has refunded, or takes it back. */
export async function changeRefunded(
  { tx, orgId }: Work,
  actor: string,
  id: string,
  cents: number,
): Promise<void> {
  const gift = await lockGift(tx, orgId, id);
  if (!gift || !["succeeded", "refunded"].includes(gift.status)) return;
  const refundedCents = Math.max(0, Math.min(gift.amountCents, gift.refundedCents + cents));
  const split = gift.allocations as Allocation[] | null;
  await tx.donation.update({
    where: { id },
    data: { refundedCents, allocations: split ? shareRefunded(split, refundedCents) : undefined },
  });
  await postGift(tx, id);
  const detail =
    cents > 0
      ? `A later import showed a refund of ${formatMoney(cents)}.`
      : `The import that showed a refund of ${formatMoney(-cents)} was undone.`;
  await tx.giftEvent.create({ data: { orgId, donationId: id, type: "note", detail, actor } });
}

/** Stores `raises`, and the refund rows that they came from. */
export async function refundEarlierGifts(work: Work, { importId, actorName }: Importer): Promise<void> {
  const { run, orgId } = work;
  await run(sql`INSERT INTO import_lines (import_id, org_id, donation_id, kind, key, cents)
    SELECT ${importId}::uuid, ${orgId}::int, donation_id, 'refund'::"ImportLineKind", key, cents FROM taken WHERE donation_id IS NOT NULL
    UNION ALL SELECT ${importId}::uuid, ${orgId}::int, id, 'raise', NULL, cents FROM raises`);
  for (const { id, cents } of await run<{ id: string; cents: number }>(
    sql`SELECT id::text, cents FROM raises ORDER BY id`,
  ))
    await changeRefunded(work, actorName, id, cents);
}
