import type { ReactNode } from "react";
import { readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { PageHeading } from "@/components/dashboard/parts";
import { ConnectionSettings } from "@/app/dashboard/settings/connection-sections";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { DEFAULT_PROVIDER, providerOf, PROVIDERS } from "@/lib/connections/catalogue/registry";

export default async function NewConnectionPage(props: SearchParams): Promise<ReactNode> {
  const org = await paymentOrg((await viewer("owner")).orgId);
  const provider =
    PROVIDERS.get((await readSearch(props)).provider ?? "") ?? providerOf(org) ?? DEFAULT_PROVIDER;
  return (
    <>
      <PageHeading title="Add an account" />
      <div className="stack form-width">
        <p className="muted">
          {org.connections.length > 0 &&
            "A new account takes no gifts until you say which ones, under Routing. "}
          {[...PROVIDERS.values()]
            .filter((other) => other !== provider)
            .map(({ id, name }) => (
              <a key={id} href={`?provider=${id}`}>
                Connect a {name} account instead.
              </a>
            ))}
        </p>
        <ConnectionSettings
          key={provider.id}
          org={org}
          provider={provider}
          values={{ provider: provider.id }}
        />
      </div>
    </>
  );
}
