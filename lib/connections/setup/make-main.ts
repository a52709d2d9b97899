import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import { mainConnection, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { sealRest, type StoredConfig } from "@/lib/connections/catalogue/config";
import { json, query, sql, type Tx } from "@/lib/platform/db";

/** Moves both configs, still sealed, so that neither is ever stored twice. */
export async function makeMain(tx: Tx, org: PaymentOrg, next: PaymentConnection): Promise<void> {
  const former = mainConnection(org);
  if (former?.id === next.id) return;
  if (former)
    await query(
      sql`UPDATE connections SET is_main = false, config = ${json(sealRest(former))} WHERE id = ${former.id}::uuid`,
      tx,
    );
  await query(sql`UPDATE connections SET is_main = true, config = NULL WHERE id = ${next.id}::uuid`, tx);
  await writeMainConfig(tx, next);
}

export async function writeMainConfig(tx: Tx, { orgId, provider, config }: StoredConfig): Promise<void> {
  await query(
    sql`UPDATE organizations SET payment_gateway = ${provider}, payment_gateway_config = ${json(config)} WHERE id = ${orgId}`,
    tx,
  );
}
