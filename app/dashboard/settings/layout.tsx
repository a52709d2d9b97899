import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { Menu } from "@/components/dashboard/menu";
import { PageHeading } from "@/components/dashboard/parts";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { usesRouting } from "@/lib/connections/routing/route-gift";

const TABS = [
  { href: "/dashboard/settings", label: "Payments" },
  { href: "/dashboard/settings/giving-page", label: "Giving page" },
  { href: "/dashboard/settings/organization", label: "Organization" },
  { href: "/dashboard/settings/team", label: "Team" },
  { href: "/dashboard/settings/integrations", label: "API and webhooks" },
  { href: "/dashboard/settings/audit", label: "Audit log" },
];

const ROUTING = { href: "/dashboard/settings/routing", label: "Routing" };

export default async function SettingsLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const org = await paymentOrg((await viewer("owner")).orgId);
  return (
    <>
      <PageHeading title="Settings" />
      <div className="tabs">
        <Menu label="Settings" items={usesRouting(org) ? TABS.toSpliced(1, 0, ROUTING) : TABS} />
      </div>
      {children}
    </>
  );
}
