import { randomUUID } from "node:crypto";
import * as z from "zod/mini";
import { audit, type Actor } from "@/lib/records/history/audit";
import { emailField } from "@/lib/input/people";
import { query, sql, transaction, type Role, type Tx } from "@/lib/platform/db";
import { mailJob, queue } from "@/lib/platform/queue";
import { found, invalidField, parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { createLink } from "./links";
import { ROLES } from "./members";

const personSchema = z.object({ email: emailField });
const roleSchema = z.extend(personSchema, { role: z.enum(ROLES, "Choose a role.") });

type Invitation = z.output<typeof roleSchema>;

/** Replaces any earlier invitation of the same person, and gives the new one's token. */
async function writeInvitation(tx: Tx, actor: Actor, { email, role }: Invitation): Promise<string> {
  const { orgId } = actor;
  if (await tx.membership.findFirst({ where: { orgId, user: { email } } }))
    throw invalidField("email", "That person is already on the team.");
  await tx.link.deleteMany({ where: { orgId, email, purpose: "invitation" } });
  await audit(actor, "Invited a member", `${email} as ${role}`, tx);
  return createLink("invitation", { orgId, email, role }, tx);
}

export async function invite(actor: Actor, typed: unknown): Promise<string> {
  const { email, role } = parseOrRefuse(roleSchema, typed);
  await transaction(async (tx) => {
    // Nobody gets this token. The row stands for the invitation, which can be withdrawn before its mail goes out.
    await writeInvitation(tx, actor, { email, role });
    await queue([mailJob(randomUUID(), { kind: "invitation", orgId: actor.orgId, email, role })], tx);
  });
  return email;
}

/** For the operator, who passes the link on: it needs no mail server, and nobody who can sign in. */
export function inviteByLink(actor: Actor, typed: unknown): Promise<string> {
  const invitation = parseOrRefuse(roleSchema, typed);
  return transaction((tx) => writeInvitation(tx, actor, invitation));
}

/** `role` is what the member becomes; null removes them. Two owners can't demote each other at once. */
async function reassign(tx: Tx, orgId: number, email: string, role: Role | null): Promise<void> {
  await query(sql`SELECT 1 FROM memberships WHERE org_id = ${orgId} FOR UPDATE`, tx);
  const { userId } = found(await tx.membership.findFirst({ where: { orgId, user: { email } } }), "member");
  const where = { orgId_userId: { orgId, userId } };
  await (role ? tx.membership.update({ where, data: { role } }) : tx.membership.delete({ where }));
  if (!role) await tx.session.deleteMany({ where: { userId } });
  if ((await tx.membership.count({ where: { orgId, role: "owner" } })) === 0)
    throw new Refusal(409, "An organization needs at least one owner.");
}

export async function changeRole(actor: Actor, typed: unknown): Promise<void> {
  const { email, role } = parseOrRefuse(roleSchema, typed);
  await transaction(async (tx) => {
    await reassign(tx, actor.orgId, email, role);
    await audit(actor, "Changed a member’s role", `${email} to ${role}`, tx);
  });
}

/** Removes a member, or withdraws an invitation. */
export async function removeMember(actor: Actor, typed: unknown): Promise<void> {
  const { email } = parseOrRefuse(personSchema, typed);
  await transaction(async (tx) => {
    const invitations = await tx.link.deleteMany({
      where: { orgId: actor.orgId, email, purpose: "invitation" },
    });
    const isMember = await tx.membership.findFirst({ where: { orgId: actor.orgId, user: { email } } });
    if (isMember || invitations.count === 0) await reassign(tx, actor.orgId, email, null);
    await audit(actor, isMember ? "Removed a member" : "Withdrew an invitation", email, tx);
  });
}
