import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { resealSecrets } from "./rotate-keys";
import { json, query, sql, transaction, type Tx } from "@/lib/platform/db";
import { env, requiredEnv, setEnv } from "@/lib/platform/env";
import { listMigrations, migrate } from "@/lib/platform/migrate";
import { afterRestore } from "./after-restore";
import { headerSchema, lineSchema, unlockKeys } from "./format";

async function* readLines(file: string): AsyncGenerator<unknown> {
  let rest = "";
  try {
    for await (const chunk of pipeline(createReadStream(file), createGunzip(), () => undefined).setEncoding(
      "utf8",
    )) {
      const lines = (rest + String(chunk)).split("\n");
      rest = lines.pop() ?? "";
      for (const line of lines) yield JSON.parse(line);
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall) throw error;
    throw new Error(`${file} is damaged, or is not an Almoner backup. Nothing was restored.`);
  }
}

/** The backup's keys are used only to open its secrets, which are then sealed under this installation's. */
function borrowKeys(lockedKeys: string | undefined): void {
  const passphrase = env().BACKUP_PASSPHRASE;
  if (!lockedKeys || !passphrase) return;
  const [own] = requiredEnv("ENCRYPTION_KEYS");
  const theirs = unlockKeys(lockedKeys, passphrase)
    .split(",")
    .map((entry) => entry.trim());
  const others = theirs.filter((entry) => (entry.includes(":") ? entry.split(":")[0] : "1") !== own?.id);
  setEnv({ ENCRYPTION_KEYS: [`${own?.id}:${own?.key.toString("base64")}`, ...others].join(",") });
}

async function load(tx: Tx, lines: AsyncGenerator<unknown>): Promise<void> {
  let ended = false;
  for await (const raw of lines) {
    const line = lineSchema.parse(raw);
    if ("end" in line) ended = true;
    else if ("jobs" in line) await query(sql`SELECT queue_jobs(${json(line.jobs)})::text`, tx);
    else
      await tx.$executeRawUnsafe(
        `INSERT INTO ${line.table} SELECT * FROM jsonb_populate_recordset(NULL::${line.table}, $1::jsonb)`,
        JSON.stringify(line.rows),
      );
  }
  if (!ended) throw new Error("The backup is cut short. Nothing was restored.");
  const serials = await query<{ name: string }>(
    sql`SELECT table_name::text AS name FROM information_schema.columns WHERE table_schema = current_schema() AND column_name = 'id' AND column_default LIKE 'nextval%'`,
    tx,
  );
  for (const { name } of serials)
    await tx.$executeRawUnsafe(
      `SELECT setval(pg_get_serial_sequence('${name}', 'id'), max(id)) FROM ${name}`,
    );
}

/** Fills an empty installation, all or nothing, and then migrates it to this release. */
export async function restoreBackup(file: string): Promise<void> {
  const lines = readLines(file);
  const header = headerSchema.safeParse((await lines.next()).value).data;
  if (!header) throw new Error(`${file} is not an Almoner backup.`);
  if (!(await listMigrations()).includes(header.migration))
    throw new Error("This backup was made by a later release. Upgrade Almoner first.");
  borrowKeys(header.lockedKeys);
  await migrate(header.migration);

  await transaction(async (tx) => {
    const [state] = await query<{ orgs: number; migration: string }>(
      sql`SELECT (SELECT count(*)::int FROM organizations) AS orgs, max(migration_name) AS migration FROM _prisma_migrations`,
      tx,
    );
    if (state?.orgs !== 0) throw new Error("This installation already has data. Restore into an empty one.");
    if (state.migration !== header.migration)
      throw new Error(
        "This backup is from an earlier release. Restore it into a database that has never been started.",
      );
    await load(tx, lines);
    await resealSecrets(tx).catch((error: Error) => {
      throw new Error(
        `${error.message} Set the backup’s BACKUP_PASSPHRASE, or the old ENCRYPTION_KEYS. Nothing was restored.`,
      );
    });
  }, 86_400_000);
  await migrate();
  await afterRestore();
}
