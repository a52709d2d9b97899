import { pollJobs } from "@/lib/books/reconcile/poll";
import { query, sql, transaction } from "@/lib/platform/db";
import { queue } from "@/lib/platform/queue";

/** The gateway has gone on since the backup, so nothing that the backup was about to do can be taken as still wanted. */
export async function afterRestore(): Promise<void> {
  await transaction(async (tx) => {
    await tx.recurringGift.updateMany({ where: { status: "pending" }, data: { creation: "look_only" } });
    // A pause can only charge less. The poll mirrors any other change that went through.
    await query(sql`DELETE FROM recurring_changes WHERE change->>'kind' <> 'pause'`, tx);
    await tx.connection.updateMany({ data: { restoredAt: new Date() } });
    await queue(
      pollJobs(
        await tx.connection.findMany({
          orderBy: [{ createdAt: "asc" }, { merchantKey: "asc" }, { mode: "asc" }],
        }),
      ),
      tx,
    );
  });
}
