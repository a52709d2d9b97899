import { wasUsed } from "@/lib/connections/accounts/in-use";
import { connectionById, lockOrg } from "@/lib/connections/accounts/payment-org";
import { transaction } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import { audit, type Actor } from "@/lib/records/history/audit";

/** For one that was added by mistake. Its credentials go with it. */
export function removeConnection(actor: Actor, id: string): Promise<void> {
  return transaction(async (tx) => {
    const org = await lockOrg(tx, actor.orgId);
    const connection = connectionById(org, id);
    if (connection.isMain || connection.enabled)
      throw new Refusal(409, "Only an inactive connection that is not the main one can be removed.");
    if (org.rules.some((rule) => [rule.connectionId, rule.fallbackConnectionId].includes(connection.id)))
      throw new Refusal(409, "A routing rule names this connection. Remove the rule first.");
    if (await wasUsed(connection, tx)) throw new Refusal(409, "This connection has gifts, so it is kept.");
    if (
      await tx.journalEntry.findFirst({
        where: { deposit: { connectionId: connection.id }, exportedAt: { not: null } },
      })
    )
      throw new Refusal(409, "This connection has deposits that were exported, so it is kept.");

    await tx.attentionItem.deleteMany({
      where: { orgId: org.id, subject: { startsWith: connection.id }, kind: { startsWith: "poll_" } },
    });
    await tx.connection.delete({ where: { id: connection.id } });
    await audit(actor, "Removed a connection", connection.name, tx);
  });
}
