import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { query, sql, type Tx } from "@/lib/platform/db";
import { raise } from "@/lib/records/attention/items";
import { depositById, unexplainedCents } from "./list-deposits";

/** Keeps the attention list in step with a deposit. Each new difference is an item of its own. */
export async function checkDeposit(tx: Tx, orgId: number, id: string): Promise<void> {
  // Two corrections in one deposit take turns, so that the later sees both.
  await query(sql`SELECT 1 FROM deposits WHERE id = ${id}::uuid FOR NO KEY UPDATE`, tx);
  const deposit = await depositById(orgId, id, tx);
  const { name, day, grossCents } = deposit;
  const unmatchedCents = unexplainedCents(deposit);
  const [kind, subject] = ["deposit_unmatched", `${id} ${unmatchedCents}`] as const;
  await tx.attentionItem.deleteMany({
    where: { orgId, kind, settledAt: null, subject: { startsWith: id, not: subject } },
  });
  if (unmatchedCents === 0) return;
  const summary = `“${name}” of ${formatDay(day)} is for ${formatMoney(grossCents)}, and its gifts add up to ${formatMoney(grossCents - unmatchedCents)}.`;
  await raise({ orgId, kind, subject, summary }, tx);
}
