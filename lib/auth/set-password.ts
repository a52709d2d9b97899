import { randomUUID } from "node:crypto";
import { audit } from "@/lib/records/history/audit";
import { emailField } from "@/lib/input/people";
import { db, transaction, type Tx } from "@/lib/platform/db";
import { mailJob, queue } from "@/lib/platform/queue";
import { parseOrRefuse } from "@/lib/platform/refusal";
import { addressGroup } from "@/lib/platform/client-address";
import { countTry, liftThrottle, throttle } from "@/lib/platform/throttle";
import * as z from "zod/mini";
import { spendLink } from "./links";
import { hashPassword } from "./passwords";

/** Ends every sign-in of the user, every reset link that is still out, and any wait for guesses at the old one. */
export async function setPassword(email: string, password: string, tx: Tx = db()): Promise<void> {
  await tx.user.update({
    where: { email },
    data: { passwordHash: await hashPassword(password), sessions: { deleteMany: {} } },
  });
  await tx.link.deleteMany({ where: { email, purpose: "reset" } });
  await liftThrottle("sign-in by account", email, tx);
}

/** Behaves alike whether or not the address is known: the worker finds that out, and mails only if it is. */
export async function askForLink(typed: unknown, address: string, orgId?: number): Promise<void> {
  const { email } = parseOrRefuse(z.object({ email: emailField }), typed);
  await throttle("link by address", addressGroup(address));
  if ((await countTry("link by email", `${orgId}:${email}`)) > 0) return;
  await queue([
    mailJob(randomUUID(), orgId ? { kind: "donor-link", orgId, email } : { kind: "password-reset", email }),
  ]);
}

/** Follows an invitation or a reset link. An invitation never changes the password of somebody who has one. */
export async function followLink(token: string, password: string): Promise<void> {
  await transaction(async (tx) => {
    const { email, orgId, role } = await spendLink(["invitation", "reset"], token, tx);
    if (!orgId || !role) return setPassword(email, password, tx);
    const user =
      (await tx.user.findUnique({ where: { email } })) ??
      (await tx.user.create({ data: { email, passwordHash: await hashPassword(password) } }));
    await tx.membership.createMany({ data: { orgId, userId: user.id, role }, skipDuplicates: true });
    await tx.link.deleteMany({ where: { email, orgId, purpose: "invitation" } });
    await audit({ orgId, name: email }, "Joined the team", `As ${role}`, tx);
  });
}
