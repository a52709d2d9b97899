import { totpContext } from "@/lib/auth/two-step";
import { openConfig, providerOf, sealConfig } from "@/lib/connections/catalogue/registry";
import { json, query, sql, type Tx } from "@/lib/platform/db";
import { seal, unseal } from "@/lib/platform/secrets";
import { webhookContext } from "@/lib/api/webhooks/endpoints";

/** Encrypts every stored secret again, under the first of ENCRYPTION_KEYS. Gives how many there were. */
export async function resealSecrets(tx: Tx): Promise<number> {
  // Held so that a secret saved meanwhile is not overwritten with its old value.
  for (const table of [sql`organizations`, sql`users`, sql`webhook_endpoints`])
    await query(sql`SELECT 1 FROM ${table} FOR NO KEY UPDATE`, tx);
  const reseal = (stored: string, context: string): string => seal(unseal(stored, context), context);
  let count = 0;
  for (const org of await tx.organization.findMany()) {
    const provider = providerOf(org);
    if (!provider) continue;
    await query(
      sql`UPDATE organizations SET payment_gateway_config = ${json(sealConfig(org.id, provider, openConfig(org, provider)))} WHERE id = ${org.id}`,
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
