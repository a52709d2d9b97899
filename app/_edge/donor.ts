import { cookies } from "next/headers";
import { donorOfSession } from "@/lib/auth/donor-session";
import { orgBySlug } from "@/lib/records/orgs/find-org";
import type { Donor, Organization } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";

/** Its path keeps one organization's apart from another's. */
export const DONOR_COOKIE = "almoner-donor";

export async function currentDonor(orgId: number): Promise<Donor | null> {
  return donorOfSession(orgId, (await cookies()).get(DONOR_COOKIE)?.value);
}

export async function requireDonor(slug: string): Promise<{ org: Organization; donor: Donor }> {
  const org = await orgBySlug(slug);
  const donor = await currentDonor(org.id);
  if (!donor)
    throw new Refusal(401, "Your sign-in has ended. Please reload the page, and ask for a new link.");
  return { org, donor };
}
