import { db, type Link, type Role, type Tx } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import { randomToken, sha256 } from "@/lib/platform/secrets";

const LINK_HOURS = {
  invitation: 7 * 24,
  reset: 1,
  "donor-link": 1,
  "donor-card": 15 * 24,
  "donor-session": 12,
} as const;

export const LONGEST_LINK_HOURS = Math.max(...Object.values(LINK_HOURS));

type Purpose = keyof typeof LINK_HOURS;

/** Gives the token. Only its hash is stored. */
export async function createLink(
  purpose: Purpose,
  subject: { email: string; orgId?: number; role?: Role },
  tx: Tx = db(),
): Promise<string> {
  const token = randomToken();
  const { email, orgId, role } = subject;
  await tx.link.create({
    data: {
      purpose,
      email,
      orgId,
      role,
      tokenHash: sha256(token),
      expiresAt: new Date(Date.now() + LINK_HOURS[purpose] * 3_600_000),
    },
  });
  return token;
}

/** Looking does not use a link up, so a mail scanner can't. */
export function findLink(purposes: readonly Purpose[], token: string, tx: Tx = db()): Promise<Link | null> {
  return tx.link.findFirst({
    where: { tokenHash: sha256(token), purpose: { in: [...purposes] }, expiresAt: { gt: new Date() } },
  });
}

export const LINK_SPENT = "This link has expired or has already been used. Please ask for a new one.";

export async function spendLink(purposes: readonly Purpose[], token: string, tx: Tx): Promise<Link> {
  const link = await findLink(purposes, token, tx);
  if (!link || (await tx.link.deleteMany({ where: { id: link.id } })).count === 0)
    throw new Refusal(401, LINK_SPENT);
  return link;
}
