import { totpContext } from "@/lib/auth/two-step";
import { openConfig, sealConfig, type StoredConfig } from "@/lib/connections/catalogue/config";
import { providerOf } from "@/lib/connections/catalogue/registry";
import { json, query, sql, type Sql, type Tx } from "@/lib/platform/db";
import { seal, unseal, webhookContext } from "@/lib/platform/secrets";

/** A backup is sealed anew before it is migrated, and format 1 has no connections. */
async function connectionConfigs(tx: Tx): Promise<(StoredConfig & { id: string })[]> {
  const hasTable = await query(sql`SELECT 1 WHERE to_regclass('connections') IS NOT NULL`, tx);
  if (hasTable.length === 0) return [];
  return query(
    sql`SELECT id::text, org_id AS "orgId", provider, config FROM connections WHERE config IS NOT NULL`,
    tx,
  );
}

/** Encrypts every stored secret again, under the first of ENCRYPTION_KEYS. Gives how many there were. */
export async function resealSecrets(tx: Tx): Promise<number> {
  // Held so that a secret saved meanwhile is not overwritten with its old value.
  for (const table of [sql`organizations`, sql`users`, sql`webhook_endpoints`])
    await query(sql`SELECT 1 FROM ${table} FOR NO KEY UPDATE`, tx);
  const reseal = (stored: string, context: string): string => seal(unseal(stored, context), context);
  let count = 0;
  const resealConfig = (stored: StoredConfig): Sql =>
    json(sealConfig({ ...stored, config: openConfig(stored) }));
  // Only columns that every format has.
  const select = { id: true, paymentGateway: true, paymentGatewayConfig: true };
  for (const org of await tx.organization.findMany({ select })) {
    const provider = providerOf(org)?.id;
    if (!provider) continue;
    const config = resealConfig({ orgId: org.id, provider, config: org.paymentGatewayConfig });
    await query(sql`UPDATE organizations SET payment_gateway_config = ${config} WHERE id = ${org.id}`, tx);
    count += 1;
  }
  for (const connection of await connectionConfigs(tx)) {
    await query(
      sql`UPDATE connections SET config = ${resealConfig(connection)} WHERE id = ${connection.id}::uuid`,
      tx,
    );
    count += 1;
  }
  for (const { id, totpSecret } of await tx.user.findMany()) {
    if (!totpSecret) continue;
    await tx.user.update({ where: { id }, data: { totpSecret: reseal(totpSecret, totpContext(id)) } });
    count += 1;
  }
  for (const { id, orgId, secret } of await tx.webhookEndpoint.findMany()) {
    await tx.webhookEndpoint.update({
      where: { id },
      data: { secret: reseal(secret, webhookContext(orgId)) },
    });
    count += 1;
  }
  return count;
}
