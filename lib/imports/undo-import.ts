import { flagChangedStatements } from "@/lib/books/statements/changed-statements";
import { isUuid, plural } from "@/lib/input/text";
import { sql, transaction, type Sql } from "@/lib/platform/db";
import { dropQueuedLetters } from "@/lib/platform/queue";
import { found } from "@/lib/platform/refusal";
import { takeDonorsTurn } from "@/lib/records/donors/list-donors";
import { audit, type Actor } from "@/lib/records/history/audit";
import { IMPORT_TIMEOUT_MS } from "./import-gifts";
import { workIn, type Work } from "./store/stage";
import { changeRefunded } from "./store/store-gifts";

const BATCH = 5000;

export interface Undone {
  removed: number;
  donorsRemoved: number;
  fundsRemoved: number;
}

async function countOf({ run }: Work, deletion: Sql): Promise<number> {
  const [row] = await run<{ count: number }>(
    sql`WITH gone AS (${deletion} RETURNING 1) SELECT count(*)::int FROM gone`,
  );
  return row?.count ?? 0;
}

async function removeGifts(work: Work, actor: Actor, id: string): Promise<number> {
  const { run, tx, orgId } = work;
  for (const { donationId, cents } of await tx.importLine.findMany({
    where: { importId: id, kind: "raise" },
    orderBy: { donationId: "asc" },
  }))
    await changeRefunded(work, actor.name, donationId, -cents);
  await run(sql`CREATE TEMP TABLE doomed (turn serial PRIMARY KEY, id uuid) ON COMMIT DROP`);
  await run(
    sql`INSERT INTO doomed (id) SELECT DISTINCT donation_id FROM import_lines WHERE import_id = ${id}::uuid AND kind = 'gift' ORDER BY 1`,
  );
  await run(sql`ANALYZE doomed`);
  // What is still to be sent about these gifts could no longer be written.
  await run(
    sql`DELETE FROM webhook_deliveries WHERE org_id = ${orgId} AND donation_id IN (SELECT id FROM doomed)`,
  );
  await run(
    sql`DELETE FROM attention_items WHERE org_id = ${orgId} AND donation_id IN (SELECT id FROM doomed)`,
  );
  await dropQueuedLetters((letter) => sql`${letter}->>'id' IN (SELECT id::text FROM doomed)`, tx);
  await run(
    sql`DELETE FROM messages WHERE org_id = ${orgId} AND status <> 'sent' AND letter->>'id' IN (SELECT id::text FROM doomed)`,
  );
  for (let [done, removed] = [0, 0]; ; done += BATCH) {
    const ids = sql`ARRAY(SELECT id FROM doomed WHERE turn > ${done} AND turn <= ${done + BATCH})`;
    await run(sql`DELETE FROM gift_events WHERE donation_id = ANY (${ids})`);
    const count = await countOf(work, sql`DELETE FROM donations WHERE id = ANY (${ids})`);
    if (count === 0) return removed;
    removed += count;
  }
}

/** Those who were added by an import that is now undone, and whom nothing else needs. */
async function removeDonors(work: Work, id: string): Promise<number> {
  const { run, orgId } = work;
  await run(
    sql`UPDATE donors p SET phone = '' FROM import_donors i WHERE import_id = ${id}::uuid AND p.id = donor_id AND md5(phone) = filled_phone`,
  );
  await run(
    sql`UPDATE donors p SET address = NULL FROM import_donors i WHERE import_id = ${id}::uuid AND p.id = donor_id AND md5(address::text) = filled_address`,
  );
  // A donor whom it added, and who has to stay, is found again by their old id.
  await run(sql`DELETE FROM import_donors WHERE id = ANY (ARRAY(
    SELECT unnest(array_agg(id)) FROM import_donors WHERE import_id = ${id}::uuid GROUP BY donor_id HAVING NOT bool_or(is_new)))`);
  const added = sql`org_id = ${orgId} AND id IN (
    SELECT donor_id FROM import_donors i JOIN imports m ON m.id = import_id WHERE m.org_id = ${orgId} AND undone_at IS NOT NULL AND is_new)`;
  // A gift that is being made holds its donor's row. Waiting for it lets the next statement see it.
  await run(sql`SELECT count(*)::int FROM (SELECT FROM donors WHERE ${added} FOR UPDATE) AS held`);
  const unused = sql`${added} AND NOT EXISTS (SELECT FROM donations WHERE donor_id = p.id)
    AND NOT EXISTS (SELECT FROM recurring_gifts WHERE donor_id = p.id) AND NOT EXISTS (SELECT FROM batch_lines WHERE donor_id = p.id)
    AND NOT EXISTS (SELECT FROM statement_mailings WHERE org_id = ${orgId} AND donor_id = p.id)`;
  // A merged record that brought gifts which remain is needed to undo that merge.
  const merged = await countOf(
    work,
    sql`DELETE FROM donors p WHERE ${unused} AND merged_into IS NOT NULL AND coalesce(merge->'recurringGifts', '[]') = '[]'
    AND NOT EXISTS (SELECT FROM jsonb_array_elements_text(merge->'gifts') AS moved JOIN donations d ON d.id = moved::uuid)`,
  );
  const others = await countOf(
    work,
    sql`DELETE FROM donors p WHERE ${unused} AND merged_into IS NULL AND NOT EXISTS (SELECT FROM donors WHERE merged_into = p.id)`,
  );
  await run(
    sql`DELETE FROM households h WHERE org_id = ${orgId} AND (SELECT count(*) FROM donors WHERE household_id = h.id) < 2`,
  );
  return merged + others;
}

/** The same for funds. One that has been opened for giving stays, and so does one that the journal names. */
async function removeFunds(work: Work): Promise<number> {
  const { run, orgId } = work;
  const added = sql`org_id = ${orgId} AND NOT active AND picture_id IS NULL AND import_id IN (SELECT id FROM imports WHERE undone_at IS NOT NULL)`;
  if ((await run(sql`SELECT 1 FROM funds WHERE ${added} FOR UPDATE`)).length === 0) return 0;
  const inParts = sql`jsonb_to_recordset(allocations) AS part("fundId" uuid)`;
  const gone = await run<{ id: string }>(sql`DELETE FROM funds WHERE ${added} AND id <> ALL (ARRAY(
    SELECT fund_id FROM donations WHERE org_id = ${orgId} UNION SELECT "fundId" FROM donations, ${inParts} WHERE org_id = ${orgId} AND allocations IS NOT NULL
    UNION SELECT fund_id FROM recurring_gifts WHERE org_id = ${orgId} UNION SELECT "fundId" FROM recurring_gifts, ${inParts} WHERE org_id = ${orgId}
    UNION SELECT fund_id FROM ledger_postings WHERE org_id = ${orgId} AND deposit_id IS NOT NULL AND fund_id IS NOT NULL
    UNION SELECT fund_id FROM routing_rules WHERE org_id = ${orgId} AND fund_id IS NOT NULL
    UNION SELECT "fundId" FROM (SELECT parts AS allocations FROM batch_lines) AS lines, ${inParts})) RETURNING id::text`);
  return gone.length;
}

/** Takes out every gift of the import, corrected since or not. Undoing it again changes nothing. */
export async function undoImport(actor: Actor, id: string): Promise<Undone> {
  const { orgId } = actor;
  const undone = await transaction(async (tx) => {
    await takeDonorsTurn(tx, orgId);
    const { undoneAt, fileName } = found(
      isUuid(id) ? await tx.import.findFirst({ where: { orgId, id } }) : null,
      "import",
    );
    if (undoneAt) return { removed: 0, donorsRemoved: 0, fundsRemoved: 0 };
    await tx.import.update({ where: { id }, data: { undoneAt: new Date(), undoneBy: actor.name } });
    const work = workIn(tx, orgId);
    const removed = await removeGifts(work, actor, id);
    await tx.importLine.deleteMany({ where: { importId: id } });
    const result = {
      removed,
      donorsRemoved: await removeDonors(work, id),
      fundsRemoved: await removeFunds(work),
    };
    await audit(actor, "Undid an import", [fileName, describeUndone(result)].filter(Boolean).join(": "), tx);
    return result;
  }, IMPORT_TIMEOUT_MS);
  await flagChangedStatements(orgId);
  return undone;
}

export const describeUndone = ({ removed, donorsRemoved, fundsRemoved }: Undone): string =>
  `${plural(removed, "gift")}, ${plural(donorsRemoved, "donor")} and ${plural(fundsRemoved, "fund")}`;
