import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { StatusBadge } from "@/components/ui/status-badge";
import {
  canHold,
  connectionStatus,
  hasCredentials,
  type PaymentConnection,
} from "@/lib/connections/accounts/connection";
import { mainConnection, paymentOrg } from "@/lib/connections/accounts/payment-org";
import { DEFAULT_PROVIDER, providerById, providerOf, PROVIDERS } from "@/lib/connections/catalogue/registry";
import { usesRouting } from "@/lib/connections/routing/route-gift";
import { ChecklistSection, ConnectionSettings } from "./connection-sections";

function ConnectionList({ connections }: { connections: PaymentConnection[] }): ReactNode {
  return (
    <ul className="list">
      {connections.map((connection) => (
        <li key={connection.id} className="row spread unbroken">
          <div>
            <a href={`/dashboard/settings/connections/${connection.id}`}>
              <strong>{connection.name}</strong>
            </a>
            <p className="muted small">
              {providerById(connection.provider).name} account {connection.merchantKey},{" "}
              {connection.mode === "sandbox" ? "sandbox" : "live"}.
              {connection.isMain && " The main connection."}
              {!hasCredentials(connection) && " It needs its credentials."}
            </p>
          </div>
          <StatusBadge status={connectionStatus(connection)} />
        </li>
      ))}
    </ul>
  );
}

export default async function PaymentSettingsPage(): Promise<ReactNode> {
  const org = await paymentOrg((await viewer("owner")).orgId);
  const main = mainConnection(org);
  const isListed = usesRouting(org) || main?.enabled === false;
  const earlier = org.connections.filter(({ isMain }) => !isMain);
  const others = [...PROVIDERS.values()].filter((provider) => provider !== DEFAULT_PROVIDER);
  const add = <a href="/dashboard/settings/connections/new">Add another account</a>;
  return (
    <>
      <PageHeading title="Payments" />
      <div className="stack form-width">
        {isListed && (
          <Section
            title="Connections"
            intro="Each is a merchant account. An inactive one takes no new gifts, and still serves its old ones."
          >
            <ConnectionList connections={org.connections} />
            <p>{add}</p>
          </Section>
        )}
        {!main && (
          <p className="notice">
            No {DEFAULT_PROVIDER.name} account? You can{" "}
            {others.map(({ id, name }) => (
              <a key={id} href={`/dashboard/settings/connections/new?provider=${id}`}>
                connect {name} instead
              </a>
            ))}
            .
          </p>
        )}
        <ConnectionSettings org={org} provider={providerOf(org) ?? DEFAULT_PROVIDER} connection={main} />
        <ChecklistSection org={org} connection={main} />
        {!isListed && earlier.length > 0 && (
          <Section
            title="Earlier accounts"
            intro="They take no new gifts. Their old ones are still followed, refunded and cancelled there."
          >
            <ConnectionList connections={earlier} />
          </Section>
        )}
        {!isListed && main && (
          <p className="muted small">Does a school or ministry have its own merchant account? {add}.</p>
        )}
        {!isListed && main && canHold(main) && (
          <p className="muted small">
            Must your board accept large gifts? <a href="/dashboard/settings/routing">Hold them for review</a>
            .
          </p>
        )}
      </div>
    </>
  );
}
