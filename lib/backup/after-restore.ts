import { query, sql, transaction } from "@/lib/platform/db";
import { orgJob, queue } from "@/lib/platform/queue";

/** The gateway has gone on since the backup, so nothing that the backup was about to do can be taken as still wanted. */
export async function afterRestore(): Promise<void> {
  await transaction(async (tx) => {
    await tx.recurringGift.updateMany({ where: { status: "pending" }, data: { creation: "look_only" } });
    // A pause can only charge less. The poll mirrors any other change that went through.
    await query(sql`DELETE FROM recurring_changes WHERE change->>'kind' <> 'pause'`, tx);
    await tx.gatewayStatus.updateMany({ data: { restoredAt: new Date() } });
    const orgs = await tx.organization.findMany({
      where: { paymentGateway: { not: null } },
      select: { id: true },
    });
    await queue(
      orgs.flatMap(({ id }) => [orgJob("sync-contracts", id), orgJob("compare-books", id)]),
      tx,
    );
  });
}
