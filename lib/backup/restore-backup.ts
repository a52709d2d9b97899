import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { listSecretHolders, stateOf, type SecretHolder } from "@/lib/hosting/stored-secrets";
import { openLedger } from "@/lib/ledger/open-ledger";
import { db, query, sql, transaction, type Tx } from "@/lib/platform/db";
import { env, parseEncryptionKeys, requiredEnv, type EncryptionKey } from "@/lib/platform/env";
import { listMigrations, ownNames, withMigrationTurn, type Migrator } from "@/lib/platform/migrate";
import { finishRestore, leaveMark, markAsStandby, readMark, type RestoreMark } from "./finish-restore";
import type { Header } from "./format";
import { loadBackup } from "./load-backup";
import { unlockKeys } from "./locked-keys";
import { readHeader } from "./read-backup";
import { forgetAllSecrets, resealSecrets, resealWhatOpens } from "./reseal-secrets";

export interface RestoreOptions {
  standby?: boolean;
  withoutSecrets?: boolean;
  /** Keeps those that the keys open. */
  withoutLostSecrets?: boolean;
  /** Told of a step that takes long. */
  progress?: (news: string) => void;
}

export interface Restored {
  organizations: number;
  gifts: number;
  /** Unknown for a backup of format 1 or 2. */
  madeAt?: Date;
  standby: boolean;
  /** Those whose secrets must be typed again. */
  forgotten: SecretHolder[];
  /** Tables in the file that are not Almoner's. */
  skippedTables: string[];
}

const HAS_DATA = "This installation already has data. Restore into an empty one.";
const WITHOUT_SECRETS = "or use --without-secrets and type them again";

async function hashOf(file: string): Promise<string> {
  const hash = createHash("sha256");
  await pipeline(createReadStream(file), hash);
  return hash.digest("hex");
}

/** The backup's own keys are used only to open its secrets, which are then sealed under this installation's. */
async function keysFor({ lockedKeys }: Header): Promise<EncryptionKey[]> {
  const own = requiredEnv("ENCRYPTION_KEYS");
  const passphrase = env().BACKUP_PASSPHRASE;
  if (!lockedKeys || !passphrase) return own;
  const unlocked = await unlockKeys(lockedKeys, passphrase);
  if (!unlocked)
    throw new Error(
      `BACKUP_PASSPHRASE is not the one that this backup was made with. Correct it to restore the gateway passwords, ${WITHOUT_SECRETS}.`,
    );
  return [...own, ...parseEncryptionKeys(unlocked)];
}

/** The lock keeps an organization from being created meanwhile. */
async function refuseUnlessEmpty(tx: Tx): Promise<void> {
  const hasOrgs = async (): Promise<boolean> =>
    (await query(sql`SELECT 1 FROM organizations LIMIT 1`, tx)).length > 0;
  // Asked before the lock too, so that a restore into the wrong installation holds up none of its gifts.
  if (await hasOrgs()) throw new Error(HAS_DATA);
  await tx.$executeRaw`LOCK organizations IN EXCLUSIVE MODE`;
  if (await hasOrgs()) throw new Error(HAS_DATA);
}

/** An empty installation that was started under a later release than the backup's has to begin again. */
async function dropEmptySchema(): Promise<void> {
  const quoted = async (kind: "TABLE" | "TYPE" | "FUNCTION"): Promise<string> =>
    (await ownNames(kind)).map((name) => `"${name}"`).join(", ");
  const statements = [
    `DROP TABLE IF EXISTS _prisma_migrations, ${await quoted("TABLE")} CASCADE`,
    `DROP FUNCTION IF EXISTS ${await quoted("FUNCTION")} CASCADE`,
    `DROP TYPE IF EXISTS ${await quoted("TYPE")} CASCADE`,
  ];
  await transaction(async (tx) => {
    await refuseUnlessEmpty(tx);
    for (const statement of statements) await tx.$executeRawUnsafe(statement);
  });
}

/** Commits all of the backup's data with the mark, or nothing. Gives the tables that it skipped. */
async function fill(
  migrator: Migrator,
  file: string,
  header: Header,
  mark: RestoreMark,
  { withoutSecrets, withoutLostSecrets }: RestoreOptions,
): Promise<string[]> {
  const { applied } = migrator.state;
  if (applied.length > 0) await transaction(refuseUnlessEmpty);
  try {
    const keys = withoutSecrets ? undefined : await keysFor(header);
    if (applied.some((name) => name > header.migration)) await dropEmptySchema();
    await migrator.migrate(header.migration);
    return await transaction(async (tx) => {
      await refuseUnlessEmpty(tx);
      const skippedTables = await loadBackup(tx, file);
      const advice = `Set the backup’s BACKUP_PASSPHRASE or the old ENCRYPTION_KEYS, ${WITHOUT_SECRETS}.`;
      if (!keys) await forgetAllSecrets(tx);
      else if (withoutLostSecrets) await resealWhatOpens(tx, keys);
      else await resealSecrets(tx, keys, advice);
      await leaveMark(tx, mark);
      return skippedTables;
    }, 86_400_000);
  } catch (error) {
    // A server may be running on the empty installation, and needs its tables back.
    await migrator.migrate(applied.at(-1) ?? header.migration).catch(() => undefined);
    throw new Error(`${(error as Error).message} Nothing was restored.`);
  }
}

/** Fills an empty installation, and migrates it to this release. Run again after it was cut off, it finishes. */
export async function restoreBackup(file: string, options: RestoreOptions = {}): Promise<Restored> {
  const header = await readHeader(file);
  if (!(await listMigrations()).includes(header.migration))
    throw new Error("This backup was made by a later release. Upgrade Almoner first.");
  const sha256 = await hashOf(file);

  return withMigrationTurn(async (migrator) => {
    const earlier = await readMark();
    if (earlier && earlier.sha256 !== sha256) throw new Error(HAS_DATA);
    // If either try asked for a standby, a forgotten flag must not make it charge.
    const mark = { sha256, standby: Boolean(options.standby || earlier?.standby) };
    if (earlier && mark.standby) await markAsStandby();
    const skippedTables = earlier ? [] : await fill(migrator, file, header, mark, options);
    await migrator.migrate();
    await openLedger(options.progress);
    await finishRestore(mark);
    return {
      organizations: await db().organization.count(),
      gifts: await db().donation.count(),
      madeAt: header.madeAt,
      standby: mark.standby,
      forgotten: (await listSecretHolders()).filter((holder) => stateOf(holder) === "forgotten"),
      skippedTables,
    };
  });
}
