import { audit, type Actor } from "@/lib/records/history/audit";
import { plural } from "@/lib/input/text";
import { query, sql, transaction, type Sql } from "@/lib/platform/db";
import { mailJob, queue } from "@/lib/platform/queue";

const keyPrefix = (year: number): string => `statement:${year}:`;

function givers(orgId: number, year: number): Sql {
  return sql`
    SELECT * FROM donors p WHERE org_id = ${orgId} AND EXISTS (
      SELECT FROM donations WHERE donor_id = p.id AND mode = 'production' AND status = 'succeeded'
        AND gift_date BETWEEN ${`${year}-01-01`} AND ${`${year}-12-31`})`;
}

/** Queues a statement for each donor who has not been sent this year's. Gives how many that is. */
export function sendStatements(actor: Actor, year: number): Promise<number> {
  const { orgId } = actor;
  return transaction(async (tx) => {
    const due = await query<{ id: string }>(
      sql`SELECT id FROM (${givers(orgId, year)}) AS p
        WHERE email IS NOT NULL AND NOT EXISTS (
          SELECT FROM messages WHERE key = ${keyPrefix(year)} || p.id::text AND status IN ('sent', 'queued'))`,
      tx,
    );
    await tx.statementMailing.createMany({
      data: due.map(({ id }) => ({ orgId, year, donorId: id })),
      skipDuplicates: true,
    });
    // Spread out, ten a second, so that receipts and sign-in links don't wait behind the whole mailing.
    const jobs = due.map(({ id }, place) => ({
      ...mailJob(keyPrefix(year) + id, { kind: "statement", orgId, id, year }),
      delaySeconds: place / 10,
    }));
    await queue(jobs, tx);
    await audit(actor, "Sent statements", `${year}, to ${plural(due.length, "donor")}`, tx);
    return due.length;
  }, 300_000);
}

export interface StatementProgress {
  donors: number;
  queued: number;
  sent: number;
  /** Tried, and refused or waiting for a mail server. */
  unsent: number;
  /** The first of those who have to be sent theirs on paper. */
  withoutEmail: { id: string; firstName: string; lastName: string }[];
}

export async function statementProgress(orgId: number, year: number): Promise<StatementProgress> {
  const [[counts], withoutEmail] = await Promise.all([
    query<Omit<StatementProgress, "withoutEmail">>(sql`
      SELECT count(*)::int AS donors, count(m.donor_id)::int AS queued, count(*) FILTER (WHERE s.status = 'sent')::int AS sent,
        count(*) FILTER (WHERE s.status <> 'sent')::int AS unsent
      FROM (${givers(orgId, year)}) AS p
      LEFT JOIN statement_mailings m ON m.org_id = p.org_id AND m.year = ${year} AND m.donor_id = p.id AND p.email IS NOT NULL
      LEFT JOIN messages s ON s.key = ${keyPrefix(year)} || m.donor_id::text`),
    query<StatementProgress["withoutEmail"][number]>(sql`
      SELECT id, first_name AS "firstName", last_name AS "lastName" FROM (${givers(orgId, year)}) AS p
      WHERE email IS NULL ORDER BY last_name, first_name LIMIT 500`),
  ]);
  return { donors: 0, queued: 0, sent: 0, unsent: 0, ...counts, withoutEmail };
}
