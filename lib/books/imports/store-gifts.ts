import { randomUUID } from "node:crypto";
import { middayOf } from "@/lib/input/days";
import { listFunds } from "@/lib/records/funds/funds";
import type { Actor } from "@/lib/records/history/audit";
import { isUuid } from "@/lib/input/text";
import { json, query, sql, type Tx } from "@/lib/platform/db";
import type { ImportedGift } from "./read-gift";

export interface KeyedGift extends ImportedGift {
  /** The same for the same gift in any file. */
  key: string;
}

/** Leaves out what was imported before, and rows of this organization's own export. */
export async function withoutKnown(tx: Tx, orgId: number, gifts: KeyedGift[]): Promise<KeyedGift[]> {
  const ids = gifts.map((gift) => gift.sourceId).filter(isUuid);
  // Lateral lookups keep to the indexes, even while the statistics don't know of this import's rows.
  const rows = await query<{ known: string }>(
    sql`SELECT wanted AS known FROM unnest(${gifts.map((gift) => gift.key)}::text[]) AS wanted,
          LATERAL (SELECT FROM donations WHERE org_id = ${orgId} AND import_key = wanted LIMIT 1) AS d
        UNION ALL SELECT wanted FROM unnest(${ids}::text[]) AS wanted,
          LATERAL (SELECT org_id FROM donations WHERE id = wanted::uuid LIMIT 1) AS d WHERE d.org_id = ${orgId}`,
    tx,
  );
  const known = new Set(rows.map((row) => row.known));
  return gifts.filter((gift) => !known.has(gift.key) && !known.has(gift.sourceId));
}

export function donorKey({
  email,
  firstName,
  lastName,
}: Pick<ImportedGift, "email" | "firstName" | "lastName">): string {
  return email ?? `${firstName} ${lastName}`.trim().normalize().toLowerCase();
}

/** Gives a function that stores one batch, adding the donors and funds that it needs. Known donors are not changed. */
export async function openStore(tx: Tx, actor: Actor): Promise<(gifts: KeyedGift[]) => Promise<void>> {
  const { orgId } = actor;
  const funds = await listFunds(orgId, tx);
  const fundIds = new Map([
    ["", funds[0]?.id],
    ...funds.map((fund) => [fund.name.toLowerCase(), fund.id] as const),
  ]);
  const nameOnly = await tx.donor.findMany({ where: { orgId, email: null } });
  const donorIds = new Map(nameOnly.map((donor) => [donorKey(donor), donor.id]));

  return async (gifts) => {
    for (const { fund: name } of gifts) {
      // Closed, so that an old system's funds don't appear on the giving page.
      if (!fundIds.has(name.toLowerCase()))
        fundIds.set(name.toLowerCase(), (await tx.fund.create({ data: { orgId, name, active: false } })).id);
    }
    const newcomers = new Map(
      gifts
        .filter((gift) => !donorIds.has(donorKey(gift)))
        .reverse()
        .map((gift) => [donorKey(gift), gift]),
    );
    const donors = await query<{ id: string } & Parameters<typeof donorKey>[0]>(
      sql`INSERT INTO donors (org_id, email, first_name, last_name)
        SELECT ${orgId}, * FROM jsonb_to_recordset(${json([...newcomers.values()])}) AS g(email text, "firstName" text, "lastName" text)
        ON CONFLICT (org_id, email) DO UPDATE SET email = excluded.email
        RETURNING id, email, first_name AS "firstName", last_name AS "lastName"`,
      tx,
    );
    for (const donor of donors) donorIds.set(donorKey(donor), donor.id);

    const rows = gifts.map((gift) => ({
      ...gift,
      id: randomUUID(),
      donor: donorIds.get(donorKey(gift)),
      fund: fundIds.get(gift.fund.toLowerCase()),
      at: middayOf(gift.day),
    }));
    await query(
      sql`WITH gifts AS (
          INSERT INTO donations (id, org_id, donor_id, fund_id, source, method, status, amount_cents, fee_cents, refunded_cents, mode,
            first_name, last_name, email, note, reference, import_key, gift_date, gave_at)
          SELECT id, ${orgId}, donor, fund, 'import', method,
            (CASE WHEN "refundedCents" = "amountCents" THEN 'refunded' ELSE 'succeeded' END)::"GiftStatus",
            "amountCents", "feeCents", "refundedCents", mode, "firstName", "lastName", email, note, reference, key, day, at
          FROM jsonb_to_recordset(${json(rows)}) AS g(id uuid, donor uuid, fund uuid, method text, "amountCents" int, "feeCents" int,
            "refundedCents" int, mode "Mode", "firstName" text, "lastName" text, email text, note text, reference text, key text, day text, at timestamptz)
          RETURNING id, org_id
        )
        INSERT INTO gift_events (org_id, donation_id, type, detail, actor) SELECT org_id, id, 'note', 'Imported from a file.', ${actor.name} FROM gifts`,
      tx,
    );
  };
}
