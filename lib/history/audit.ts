import { db, type Tx } from "@/lib/platform/db";

/** Who does something, and in which organization. `name` is an email address, an API key's name, or a role. */
export interface Actor {
  orgId: number;
  name: string;
}

/** The detail names what changed, never a secret's value. */
export async function audit(actor: Actor, action: string, detail = "", tx: Tx = db()): Promise<void> {
  await tx.auditEntry.create({ data: { orgId: actor.orgId, actor: actor.name, action, detail } });
}
