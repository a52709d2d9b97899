import { providerName } from "@/lib/connections/catalogue/registry";
import { db, type Organization } from "@/lib/platform/db";

export interface FirstStep {
  label: string;
  href: string;
  done: boolean;
}

/** The way to an organization's first gift; empty once it has had one online. */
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
  if (
    tried.length === 50 ||
    (await db().donation.count({ where: { ...where, id: { in: ids }, status: "succeeded" } })) > 0
  )
    return [];
  return [
    {
      label: `Connect your ${providerName(org)} account`,
      href: "/dashboard/settings",
      done: status?.credentials === "active",
    },
    { label: "Run the go-live checklist", href: "/dashboard/settings", done: checklist !== null },
    {
      label: "Add your EIN and address for receipts",
      href: "/dashboard/settings/organization",
      done: org.ein !== "",
    },
    {
      label: "Add your logo, picture and story",
      href: "/dashboard/settings/giving-page",
      done: Boolean(org.message || org.story || org.logoVersion || org.pictureId),
    },
    { label: "Share your giving page", href: "/dashboard/share", done: false },
  ];
}
