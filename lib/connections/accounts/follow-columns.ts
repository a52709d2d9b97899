import { gatewaySummary, providerOf, type GatewayOwner } from "@/lib/connections/catalogue/registry";
import { query, sql, type Tx } from "@/lib/platform/db";
import { connectionJob, queue } from "@/lib/platform/queue";
import { defaultName, type PaymentConnection } from "./connection";

/** Makes the main connection the account that the organization's columns name. The last one's credentials are gone. */
export async function followColumns(
  tx: Tx,
  org: GatewayOwner & { id: number; connections: PaymentConnection[] },
): Promise<void> {
  await tx.connection.updateMany({
    where: { orgId: org.id, isMain: true },
    data: { isMain: false, enabled: false, credentials: "missing", message: null },
  });
  const [provider, summary] = [providerOf(org), gatewaySummary(org)];
  if (!provider || !summary) return;

  const { mode, merchantKey } = summary.account;
  const [main] = await query<{ id: string }>(
    sql`INSERT INTO connections (org_id, provider, name, mode, merchant_key, is_main)
        VALUES (${org.id}, ${provider.id}, ${defaultName(provider, summary.account, org.connections)}, ${mode}::"Mode", ${merchantKey}, true)
        ON CONFLICT (org_id, provider, mode, merchant_key) DO UPDATE
          SET is_main = true, enabled = true, config = NULL, credentials = 'pending'
        RETURNING id`,
    tx,
  );
  if (main) await queue([connectionJob("verify-gateway", { orgId: org.id, id: main.id })], tx);
}
