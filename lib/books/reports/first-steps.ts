import { providerChoice } from "@/lib/connections/catalogue/registry";
import { db, type Organization } from "@/lib/platform/db";

export interface FirstStep {
  label: string;
  href: string;
  done: boolean;
}

/** The way to an organization's first online gift. A test gift ends the list only once its details are in. */
export async function firstSteps(org: Organization): Promise<FirstStep[]> {
  const where = { orgId: org.id };
  // A key is claimed for every gift that is tried online, which makes this one look at an index.
  const [tried, status, checklist] = await Promise.all([
    db().giftRequest.findMany({ where, take: 50, select: { donationId: true } }),
    db().connection.findFirst({ where: { ...where, isMain: true } }),
    db().checklistRun.findFirst({
      where: { ...where, report: { path: ["result"], not: "failed" } },
      select: { id: true },
    }),
  ]);
  const ids = tried.flatMap(({ donationId }) => donationId ?? []);
  const [hasEin, hasLook] = [
    org.ein !== "",
    Boolean(org.message || org.story || org.logoVersion || org.pictureId),
  ];
  const mode = hasEin && hasLook ? undefined : "production";
  const given = await db().donation.count({
    where: { ...where, id: { in: ids }, status: "succeeded", mode },
  });
  if (tried.length === 50 || given > 0) return [];
  return [
    {
      label: `Connect your ${providerChoice(org)} account`,
      href: "/dashboard/settings",
      done: status?.credentials === "active",
    },
    { label: "Run the go-live checklist", href: "/dashboard/settings", done: checklist !== null },
    {
      label: "Add your EIN and address for receipts",
      href: "/dashboard/settings/organization",
      done: hasEin,
    },
    {
      label: "Add your logo, picture and story",
      href: "/dashboard/settings/giving-page",
      done: hasLook,
    },
    { label: "Share your giving page", href: "/dashboard/share", done: false },
  ];
}
