import type { ReactNode } from "react";
import { Menu } from "@/components/dashboard/menu";
import { PageHeading } from "@/components/dashboard/parts";

const TABS = [
  { href: "/dashboard/settings", label: "Payments" },
  { href: "/dashboard/settings/giving-page", label: "Giving page" },
  { href: "/dashboard/settings/organization", label: "Organization" },
  { href: "/dashboard/settings/team", label: "Team" },
  { href: "/dashboard/settings/integrations", label: "API and webhooks" },
  { href: "/dashboard/settings/audit", label: "Audit log" },
];

export default function SettingsLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <PageHeading title="Settings" />
      <div className="tabs">
        <Menu label="Settings" items={TABS} />
      </div>
      {children}
    </>
  );
}
