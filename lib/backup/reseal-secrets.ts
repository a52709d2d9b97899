import { listSecretHolders, nameHolders, stateOf, type SecretHolder } from "@/lib/hosting/stored-secrets";
import { query, sql, type Tx } from "@/lib/platform/db";
import { requiredEnv, type EncryptionKey } from "@/lib/platform/env";
import { FORGOTTEN_SECRET, seal, unseal } from "@/lib/platform/secrets";

/** The rows are locked, so that a secret that is saved meanwhile is not overwritten with its old value. */
async function lockSecretHolders(tx: Tx): Promise<SecretHolder[]> {
  for (const table of [sql`organizations`, sql`users`, sql`webhook_endpoints`])
    await query(sql`SELECT 1 FROM ${table} FOR NO KEY UPDATE`, tx);
  return listSecretHolders(tx);
}

/** Opens each secret with `keys`, and seals it under the first of ENCRYPTION_KEYS. One that doesn't open is forgotten. */
async function rewrite(tx: Tx, holders: SecretHolder[], keys: EncryptionKey[]): Promise<void> {
  for (const holder of holders) {
    const update = holder.update((sealed, context) => {
      const plain = unseal(sealed, context, keys);
      return plain === undefined ? FORGOTTEN_SECRET : seal(plain, context);
    });
    await query(update, tx);
  }
}

/** Encrypts every stored secret again, and gives how many there are. If any is locked, it fails with `advice`. */
export async function resealSecrets(tx: Tx, keys: EncryptionKey[], advice: string): Promise<number> {
  const holders = await lockSecretHolders(tx);
  const locked = holders.filter((holder) => stateOf(holder, keys) === "locked");
  if (locked.length > 0) throw new Error(`ENCRYPTION_KEYS does not open ${nameHolders(locked)}. ${advice}`);
  await rewrite(tx, holders, keys);
  return holders.length;
}

export async function resealWhatOpens(tx: Tx, keys: EncryptionKey[]): Promise<void> {
  await rewrite(tx, await lockSecretHolders(tx), keys);
}

/** Gives up the secrets that ENCRYPTION_KEYS does not open. Gives their holders. */
export async function forgetLockedSecrets(tx: Tx): Promise<SecretHolder[]> {
  const locked = (await lockSecretHolders(tx)).filter((holder) => stateOf(holder) === "locked");
  await rewrite(tx, locked, requiredEnv("ENCRYPTION_KEYS"));
  return locked;
}

export async function forgetAllSecrets(tx: Tx): Promise<void> {
  for (const holder of await lockSecretHolders(tx))
    await query(
      holder.update(() => FORGOTTEN_SECRET),
      tx,
    );
}
