import { randomUUID } from "node:crypto";
import { query, sql, transaction } from "@/lib/platform/db";
import { mailJob, queue } from "@/lib/platform/queue";
import { readers } from "./readers";

const DUE = sql`settled_at IS NULL AND (mailed_at IS NULL OR mailed_at < now() - interval '7 days')`;

/** Mails an organization's open items as one digest, if any is new or has waited a week since it was mailed. */
export async function mailDigest(orgId: number): Promise<void> {
  await transaction(async (tx) => {
    const due = await query(
      sql`SELECT 1 FROM attention_items WHERE org_id = ${orgId} AND ${DUE} FOR UPDATE`,
      tx,
    );
    const emails = due.length > 0 ? await readers(tx, orgId, ["owner", "finance"]) : [];
    if (emails.length === 0) return;
    const mailedAt = new Date();
    await tx.attentionItem.updateMany({ where: { orgId, settledAt: null }, data: { mailedAt } });
    await queue(
      emails.map((email) =>
        mailJob(randomUUID(), { kind: "attention", orgId, email, asOf: mailedAt.toISOString() }),
      ),
      tx,
    );
  });
}

/** Each organization gets at most one an hour. */
export async function mailDigests(): Promise<void> {
  const orgs = await query<{ orgId: number }>(sql`
    SELECT org_id AS "orgId" FROM attention_items GROUP BY org_id
    HAVING bool_or(${DUE}) AND bool_or(mailed_at > now() - interval '1 hour') IS NOT TRUE`);
  for (const { orgId } of orgs) await mailDigest(orgId);
}
