import { randomUUID } from "node:crypto";
import { pollJobs } from "@/lib/books/reconcile/poll";
import { hasOwnSchedule, type PaymentConnection } from "@/lib/connections/accounts/connection";
import { PAYMENT_ORG_COLUMNS, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { offers } from "@/lib/connections/catalogue/registry";
import { BILLING, LIVE, OLDEST_FIRST } from "@/lib/giving/recurring/recurring-gift";
import { dropRetries } from "@/lib/giving/returns/follow-return";
import { formatDay, utcDay } from "@/lib/input/days";
import { plural } from "@/lib/input/text";
import { query, sql, type Tx } from "@/lib/platform/db";
import { mailJob, queue, subjectJob } from "@/lib/platform/queue";
import { raise } from "@/lib/records/attention/items";

/** Nothing is charged for these gifts until their provider has said what it did meanwhile; see giving/renewals/restored.ts. */
async function holdRenewals(tx: Tx, connection: PaymentConnection, restoredAt: Date): Promise<void> {
  const { id: connectionId, orgId, name } = connection;
  const where = { connectionId, ownSchedule: true, status: { in: LIVE } };
  await tx.recurringGift.updateMany({ where, data: { restoredAt, waitUntil: null } });
  const gifts = await tx.recurringGift.findMany({
    where,
    select: { id: true, status: true },
    orderBy: OLDEST_FIRST,
  });
  // A gift may have begun since the backup, and only a provider that lists agreements can say so.
  const mayHaveLostSome = hasOwnSchedule(connection) && !offers(connection, "agreements");
  if (gifts.length === 0 && !mayHaveLostSome) return;
  // Where the provider keeps no copy of their terms, only their donors know what has changed.
  const jobs = offers(connection, "notes")
    ? gifts.map(({ id }) => subjectJob("copy-terms", { id, orgId, connectionId }))
    : gifts.flatMap(({ id, status }) =>
        BILLING.includes(status)
          ? mailJob(randomUUID(), { kind: "recurring", news: "restored", orgId, id })
          : [],
      );
  await queue(jobs, tx);
  const summary =
    gifts.length > 0
      ? `“${name}” has ${plural(gifts.length, "recurring gift")} that Almoner charges.`
      : `The backup has no recurring gift that Almoner charges at “${name}”, but some may have begun since.`;
  await raise(
    { orgId, kind: "schedule_restored", subject: `${connectionId} ${restoredAt.toISOString()}`, summary },
    tx,
  );
}

/** The journal may have been exported since the backup, so a change to any of its entries must come as an adjustment. */
async function closeJournal(tx: Tx, orgId: number, restoredAt: Date): Promise<void> {
  const latest = await tx.auditEntry.findFirst({
    where: { orgId, action: "Exported the journal" },
    orderBy: { createdAt: "desc" },
  });
  if (!latest) return;
  await tx.journalEntry.updateMany({ where: { orgId, exportedAt: null }, data: { exportedAt: restoredAt } });
  const summary = `A backup was restored. The latest export that it knows of is of ${formatDay(utcDay(latest.createdAt))}.`;
  await raise({ orgId, kind: "journal_restored", subject: restoredAt.toISOString(), summary }, tx);
}

/** The gateway has gone on since the backup, so nothing that the backup was about to do can be taken as still wanted. */
export async function markRestored(tx: Tx, orgId: number): Promise<void> {
  const restoredAt = new Date();
  await tx.recurringGift.updateMany({ where: { orgId, status: "pending" }, data: { creation: "look_only" } });
  // A pause can only charge less. The poll mirrors any other change that went through.
  await query(
    sql`DELETE FROM recurring_changes USING recurring_gifts WHERE id = recurring_gift_id AND org_id = ${orgId} AND change->>'kind' <> 'pause'`,
    tx,
  );
  await dropRetries(tx, orgId);
  // A restored job waits as long as it had left in the backup, and a hold may have lapsed since.
  const held = await tx.donation.findMany({ where: { orgId, status: "held" }, orderBy: { gaveAt: "asc" } });
  await queue(
    held.map((gift) => subjectJob("resolve-hold", gift)),
    tx,
  );
  await closeJournal(tx, orgId, restoredAt);
  // A text that was waiting may have gone out since.
  await tx.message.updateMany({
    where: { orgId, channel: { not: "email" }, status: "queued" },
    data: {
      status: "failed",
      inDoubtSince: restoredAt,
      reason: "It was waiting in a backup that was restored, so it may have gone out.",
    },
  });
  await tx.connection.updateMany({ where: { orgId }, data: { restoredAt } });
  const [org] = await query<PaymentOrg>(
    sql`SELECT ${PAYMENT_ORG_COLUMNS} FROM organizations o WHERE o.id = ${orgId}`,
    tx,
  );
  const connections = org?.connections ?? [];
  await queue(pollJobs(connections), tx);
  for (const connection of connections) await holdRenewals(tx, connection, restoredAt);
}

export async function markAllRestored(tx: Tx): Promise<void> {
  for (const { id } of await tx.organization.findMany({ select: { id: true } })) await markRestored(tx, id);
}
