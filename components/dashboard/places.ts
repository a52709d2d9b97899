import { may, type Need } from "@/lib/auth/members";
import type { Role } from "@/lib/platform/db";

export interface PageLink {
  href: string;
  label: string;
  count?: number;
}

export interface Place {
  name: keyof typeof PLACES;
  /** The place opens at the first. */
  pages: PageLink[];
}

type Listed = [path: string, label: string, role?: Need];

/** The dashboard's pages, grouped by job. */
const PLACES = {
  Overview: [
    ["", "Overview"],
    ["/attention", "Needs attention"],
    ["/gateway", "Gateway"],
  ],
  Gifts: [
    ["/gifts", "All gifts"],
    ["/recurring", "Recurring"],
    ["/import", "Import", "finance"],
  ],
  Banking: [
    ["/batches", "Batches", "counter"],
    ["/deposits", "Deposits"],
  ],
  Donors: [
    ["/donors", "All donors"],
    ["/donors/review", "Review", "finance"],
    ["/statements", "Statements"],
    ["/messages", "Messages", "finance"],
  ],
  "Giving page": [
    ["/funds", "Funds"],
    ["/share", "Share"],
    ["/settings/giving-page", "Look and amounts", "owner"],
  ],
  Settings: [
    ["/settings", "Payments", "owner"],
    ["/settings/routing", "Routing", "owner"],
    ["/settings/texting", "Texting", "owner"],
    ["/settings/organization", "Organization", "owner"],
    ["/settings/team", "Team", "owner"],
    ["/settings/integrations", "API and webhooks", "owner"],
    ["/settings/server", "Server", "owner"],
    ["/settings/audit", "Audit log", "owner"],
  ],
  "Your account": [["/account", "Your account", "member"]],
} satisfies Record<string, Listed[]>;

export function placesFor(member: { role: Role }, openItems: number, usesRouting: boolean): Place[] {
  return (Object.entries(PLACES) as [Place["name"], Listed[]][])
    .map(([name, pages]) => ({
      name,
      pages: pages
        .filter(
          ([path, , role = "viewer"]) => may(member, role) && (usesRouting || path !== "/settings/routing"),
        )
        .map(([path, label]) => ({
          href: `/dashboard${path}`,
          label,
          count: path === "/attention" ? openItems : 0,
        })),
    }))
    .filter(({ pages }) => pages.length > 0);
}
