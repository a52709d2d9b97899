import type { ReactNode } from "react";
import { viewer } from "@/app/_edge/session";
import { ConnectionSettings } from "@/app/dashboard/settings/connection-sections";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { PROVIDERS } from "@/lib/connections/catalogue/registry";

export default async function NewConnectionPage(): Promise<ReactNode> {
  const org = await paymentOrg((await viewer("owner")).orgId);
  return (
    <div className="stack form-width">
      <p className="muted">A new account takes no gifts until you say which ones, under Routing.</p>
      {[...PROVIDERS.values()].map((provider) => (
        <ConnectionSettings
          key={provider.id}
          org={org}
          provider={provider}
          values={{ provider: provider.id }}
        />
      ))}
    </div>
  );
}
