import type { ReactNode } from "react";
import { readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { ConnectionHealth } from "@/components/dashboard/connection-health";
import { PageHeading } from "@/components/dashboard/parts";
import { ActionButton } from "@/components/ui/action-button";
import { StatusBadge } from "@/components/ui/status-badge";
import { may } from "@/lib/auth/members";
import { connectionStatus } from "@/lib/connections/accounts/connection";
import { findConnection, mainConnection, paymentOrg } from "@/lib/connections/accounts/payment-org";
import { providerChoice } from "@/lib/connections/catalogue/registry";
import { switchGivingAction } from "./actions";

export default async function GatewayPage(props: SearchParams): Promise<ReactNode> {
  const member = await viewer();
  const org = await paymentOrg(member.orgId);
  const shown = findConnection(org, (await readSearch(props)).connection) ?? mainConnection(org);
  const to = org.givingEnabled ? "off" : "on";
  return (
    <>
      <PageHeading title="Gateway">
        {may(member, "finance") && (
          <ActionButton
            action={switchGivingAction}
            values={{ ...member.scope, to }}
            label={`Switch giving ${to}`}
            variant="quiet"
          />
        )}
      </PageHeading>
      {org.connections.length > 1 && (
        <nav className="tabs" aria-label="Connections">
          {org.connections.map((each) => (
            <a
              key={each.id}
              href={`?connection=${each.id}`}
              aria-current={each === shown ? "page" : undefined}
            >
              {each.name} <StatusBadge status={connectionStatus(each)} />
            </a>
          ))}
        </nav>
      )}
      {shown ? (
        <ConnectionHealth connection={shown} org={org} />
      ) : (
        <p className="card empty">
          No gateway is connected. An owner can connect {providerChoice(org)} in Settings.
        </p>
      )}
    </>
  );
}
