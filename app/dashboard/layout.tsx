import type { Metadata } from "next";
import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { Menu } from "@/components/dashboard/menu";
import { ActionButton } from "@/components/ui/action-button";
import { Toast } from "@/components/ui/toast";
import { countOpenItems } from "@/lib/records/attention/items";
import { may } from "@/lib/auth/members";
import { hasMailServer } from "@/lib/messages/mail/deliver";
import { switchViewAction } from "./actions";
import "./dashboard.css";

// Each page's heading sets the title.
export const metadata: Metadata = { title: null, robots: { index: false } };

export default async function DashboardLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const member = await viewer();
  const { org, mode, inSandbox, scope } = member;
  const items = [
    { href: "/dashboard", label: "Overview" },
    { href: "/dashboard/gifts", label: "Gifts" },
    { href: "/dashboard/recurring", label: "Recurring" },
    { href: "/dashboard/donors", label: "Donors" },
    { href: "/dashboard/attention", label: "Needs attention", count: await countOpenItems(org.id) },
    { href: "/dashboard/funds", label: "Funds" },
    { href: "/dashboard/statements", label: "Statements" },
    ...(may(member, "finance")
      ? [
          { href: "/dashboard/import", label: "Import" },
          { href: "/dashboard/email", label: "Email" },
        ]
      : []),
    { href: "/dashboard/share", label: "Share" },
    { href: "/dashboard/gateway", label: "Gateway" },
    ...(may(member, "owner") ? [{ href: "/dashboard/settings", label: "Settings" }] : []),
    { href: "/dashboard/account", label: "Your account" },
  ];
  return (
    <div className="shell">
      <header className="sidebar">
        <a className="button skip" href="#content">
          Skip to content
        </a>
        <p className="brand">
          <img src="/icon.svg" alt="" />
          {org.name}
        </p>
        <Menu label="Dashboard" items={items} />
      </header>
      <main id="content" tabIndex={-1} className="content stack">
        {inSandbox && (
          <div className="notice warn row spread small">
            <p>
              <strong>Sandbox mode.</strong>{" "}
              {mode === "sandbox"
                ? "These are test gifts. Cash, check and imported gifts are under live gifts."
                : "You are looking at live gifts. New gifts on the giving page are recorded as tests."}
            </p>
            <ActionButton
              action={switchViewAction}
              values={{ ...scope, mode: mode === "sandbox" ? "production" : "sandbox" }}
              label={mode === "sandbox" ? "Show live gifts" : "Show test gifts"}
            />
          </div>
        )}
        {!org.givingEnabled && (
          <p className="notice bad small">
            <strong>Giving is switched off.</strong> Recurring gifts still bill.
          </p>
        )}
        {!inSandbox && org.paymentGateway && !hasMailServer() && (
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
