// Every secret that is sealed under ENCRYPTION_KEYS. A backup's are handled before it is migrated, so these queries
// name only columns that every format has.
import { totpContext } from "@/lib/auth/two-step";
import { mapSecrets, type StoredConfig } from "@/lib/connections/catalogue/config";
import { CATALOGUE } from "@/lib/connections/catalogue/registry";
import { listed } from "@/lib/input/text";
import { json, query, sql, type Sql, type Tx } from "@/lib/platform/db";
import type { EncryptionKey } from "@/lib/platform/env";
import { FORGOTTEN_SECRET, unseal, webhookContext } from "@/lib/platform/secrets";

type Rewrite = (sealed: string, context: string) => string;

/** A connection, a webhook or a user's two-step sign-in. */
export interface SecretHolder {
  /** Such as "a webhook of chapel". */
  name: string;
  /** What a person does to replace its secrets. */
  remedy: string;
  /** The organizations that it serves. */
  orgIds: number[];
  /** Set for a connection other than the main one. */
  connectionId?: string;
  /** The statement that stores each of its secrets as `rewrite` gives it. */
  update(rewrite: Rewrite): Sql;
}

interface ConfigRow extends StoredConfig {
  slug: string;
  connectionId?: string;
}

function isWellFormed({ provider, config }: StoredConfig): boolean {
  try {
    return CATALOGUE.get(provider)?.parseConfig(config) !== undefined;
  } catch {
    return false;
  }
}

async function connections(tx?: Tx): Promise<SecretHolder[]> {
  const main = await query<ConfigRow>(
    sql`SELECT id AS "orgId", slug, payment_gateway AS provider, payment_gateway_config AS config FROM organizations ORDER BY id`,
    tx,
  );
  // Format 1 has no connections.
  const hasTable = await query(sql`SELECT 1 WHERE to_regclass('connections') IS NOT NULL`, tx);
  const othersSql = sql`
    SELECT c.id::text AS "connectionId", org_id AS "orgId", slug, provider, config
    FROM connections c JOIN organizations o ON o.id = org_id WHERE config IS NOT NULL ORDER BY org_id, c.created_at`;
  const others = hasTable.length > 0 ? await query<ConfigRow>(othersSql, tx) : [];
  // A config that was spoiled by hand is kept as it is, and must not stop a restore.
  return [...main, ...others].filter(isWellFormed).map((row) => ({
    name: `the ${CATALOGUE.get(row.provider)?.name} credentials of ${row.slug}`,
    remedy: "An owner types credentials again under Settings.",
    orgIds: [row.orgId],
    connectionId: row.connectionId,
    update(rewrite) {
      const config = json(mapSecrets(row, rewrite));
      return row.connectionId
        ? sql`UPDATE connections SET config = ${config} WHERE id = ${row.connectionId}::uuid`
        : sql`UPDATE organizations SET payment_gateway_config = ${config} WHERE id = ${row.orgId}`;
    },
  }));
}

async function twoStepSignIns(tx?: Tx): Promise<SecretHolder[]> {
  const users = await query<{ id: string; email: string; secret: string; orgIds: number[] }>(
    sql`SELECT id::text, email, totp_secret AS secret, ARRAY(SELECT org_id FROM memberships WHERE user_id = id) AS "orgIds"
      FROM users WHERE totp_secret IS NOT NULL ORDER BY email`,
    tx,
  );
  return users.map(({ id, email, secret, orgIds }) => ({
    name: `the two-step sign-in of ${email}`,
    remedy: "`almoner user reset-two-step EMAIL` lets a person set up two-step sign-in again.",
    orgIds,
    update: (rewrite) =>
      sql`UPDATE users SET totp_secret = ${rewrite(secret, totpContext(id))} WHERE id = ${id}::uuid`,
  }));
}

async function webhooks(tx?: Tx): Promise<SecretHolder[]> {
  const endpoints = await query<{ id: string; orgId: number; slug: string; secret: string }>(
    sql`SELECT w.id::text, org_id AS "orgId", slug, secret FROM webhook_endpoints w JOIN organizations o ON o.id = org_id ORDER BY org_id`,
    tx,
  );
  return endpoints.map(({ id, orgId, slug, secret }) => ({
    name: `a webhook of ${slug}`,
    remedy: "A webhook is removed and added again.",
    orgIds: [orgId],
    update: (rewrite) =>
      sql`UPDATE webhook_endpoints SET secret = ${rewrite(secret, webhookContext(orgId))} WHERE id = ${id}::uuid`,
  }));
}

export async function listSecretHolders(tx?: Tx): Promise<SecretHolder[]> {
  return [...(await connections(tx)), ...(await twoStepSignIns(tx)), ...(await webhooks(tx))];
}

/** `locked`: a key is missing or wrong. `forgotten`: a secret was given up, and has not been typed again. */
export function stateOf(holder: SecretHolder, keys?: EncryptionKey[]): "readable" | "locked" | "forgotten" {
  const unreadable: string[] = [];
  // The statement is built only to visit each secret, and is not run.
  holder.update((sealed, context) => {
    if (unseal(sealed, context, keys) === undefined) unreadable.push(sealed);
    return sealed;
  });
  if (unreadable.length === 0) return "readable";
  return unreadable.every((sealed) => sealed === FORGOTTEN_SECRET) ? "forgotten" : "locked";
}

export async function listLockedHolders(): Promise<SecretHolder[]> {
  return (await listSecretHolders()).filter((holder) => stateOf(holder) === "locked");
}

const MOST_NAMED = 10;

export function nameHolders(holders: SecretHolder[]): string {
  const names = holders.slice(0, MOST_NAMED).map(({ name }) => name);
  return listed(holders.length > MOST_NAMED ? [...names, `${holders.length - MOST_NAMED} more`] : names);
}

export function remediesFor(holders: SecretHolder[]): string {
  return [...new Set(holders.map(({ remedy }) => remedy))].join(" ");
}
