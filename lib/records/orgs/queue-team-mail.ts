import { randomUUID } from "node:crypto";
import type { Role, Tx } from "@/lib/platform/db";
import { mailJob, queue, type Letter } from "@/lib/platform/queue";

/** One letter for each member who has one of the roles. */
export async function queueTeamMail(
  tx: Tx,
  orgId: number,
  roles: Role[],
  letter: (email: string) => Letter,
): Promise<void> {
  const users = await tx.user.findMany({ where: { memberships: { some: { orgId, role: { in: roles } } } } });
  await queue(
    users.map(({ email }) => mailJob(randomUUID(), letter(email))),
    tx,
  );
}
