import { db, transaction, type Donor } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import { sha256 } from "@/lib/platform/secrets";
import { createLink, findLink, LINK_SPENT, spendLink } from "./links";

/** Trades an emailed link for a session's token. */
export function openDonorSession(orgId: number, linkToken: string): Promise<string> {
  return transaction(async (tx) => {
    const link = await spendLink(["donor-link"], linkToken, tx);
    if (link.orgId !== orgId) throw new Refusal(401, LINK_SPENT);
    return createLink("donor-session", { orgId, email: link.email }, tx);
  });
}

export async function donorOfSession(orgId: number, token: string | undefined): Promise<Donor | null> {
  const session = token ? await findLink(["donor-session"], token) : null;
  return session?.orgId === orgId ? db().donor.findFirst({ where: { orgId, email: session.email } }) : null;
}

export async function closeDonorSession(token: string): Promise<void> {
  await db().link.deleteMany({ where: { purpose: "donor-session", tokenHash: sha256(token) } });
}
