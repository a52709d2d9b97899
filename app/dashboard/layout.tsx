import type { Metadata } from "next";
import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { PlaceMenu, PlaceTabs } from "@/components/dashboard/navigation";
import { placesFor } from "@/components/dashboard/places";
import { SearchBox } from "@/components/dashboard/search-box";
import { Toast } from "@/components/ui/toast";
import { may } from "@/lib/auth/members";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { usesRouting } from "@/lib/connections/routing/route-gift";
import { hasMailServer } from "@/lib/messages/mail/deliver";
import { countOpenItems } from "@/lib/records/attention/items";
import { ServerNotices } from "./server-notices";
import "./styles/shell.css";
import "./styles/parts.css";
import "./styles/tables.css";
import "./styles/charts.css";
import "./styles/books.css";

// Each page's heading sets the title.
export const metadata: Metadata = { title: null, robots: { index: false } };

export default async function DashboardLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const member = await viewer("member");
  const seesBooks = may(member, "viewer");
  const { org, inSandbox } = member;
  const [openItems, routing] = await Promise.all([countOpenItems(org.id), paymentOrg(org.id)]);
  const places = placesFor(member, openItems, usesRouting(routing));
  return (
    <div className="shell">
      <header className="sidebar">
        <a className="button skip" href="#content">
          Skip to content
        </a>
        <p className="brand">
          <img src="/icon.svg" alt="" width={32} height={32} />
          <span>{org.name}</span>
        </p>
        <PlaceMenu places={places} />
      </header>
      <div className={seesBooks ? "topbar" : undefined}>{seesBooks && <SearchBox />}</div>
      <main id="content" tabIndex={-1} className="content stack">
        <PlaceTabs places={places} />
        {seesBooks && <ServerNotices member={member} />}
        {seesBooks && !org.givingEnabled && (
          <p className="notice bad small">
            <strong>Giving is switched off.</strong> Recurring gifts still bill.
          </p>
        )}
        {seesBooks && !inSandbox && org.paymentGateway && !hasMailServer() && (
          <p className="notice bad small">
            <strong>Donors are not getting receipts.</strong> They are kept until a mail server is set.
          </p>
        )}
        {children}
        <Toast />
      </main>
    </div>
  );
}
