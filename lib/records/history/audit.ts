import { db, type AuditEntry, type Tx } from "@/lib/platform/db";
import { newestFirst, toPage, type Paged, type PageRequest } from "@/lib/platform/paging";

/** Who does something, and in which organization. `name` is an email address, an API key's name, or a role. */
export interface Actor {
  orgId: number;
  name: string;
}

/** The detail names what changed, never a secret's value. */
export async function audit(actor: Actor, action: string, detail = "", tx: Tx = db()): Promise<void> {
  await tx.auditEntry.create({ data: { orgId: actor.orgId, actor: actor.name, action, detail } });
}

export async function listAudit(orgId: number, page: PageRequest): Promise<Paged<AuditEntry>> {
  const { after, order } = newestFirst(page);
  return toPage(await db().auditEntry.findMany({ where: { orgId, ...after }, ...order }));
}
