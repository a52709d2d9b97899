import { setFlagsFromString } from "node:v8";
import pino from "pino";
import { prepareDatabase, type Prepared } from "@/lib/backup/prepare-database";
import { flushCallLog } from "@/lib/connections/calls/call-log";
import { checkProviderSettings } from "@/lib/connections/catalogue/settings";
import { closeDatabase, pool, type Organization } from "@/lib/platform/db";
import { loadSecrets, watchSecrets } from "@/lib/platform/embedded/generated-secrets";
import { openEmbeddedDatabase } from "@/lib/platform/embedded/open";
import { hasCluster } from "@/lib/platform/embedded/programs";
import { env, requiredEnv, setEnv } from "@/lib/platform/env";
import { errorText } from "@/lib/platform/error-text";
import { logTo } from "@/lib/platform/log";
import type { Actor } from "@/lib/records/history/audit";
import { orgBySlug } from "@/lib/records/orgs/find-org";
import { stopSignal } from "./signals";

export const OPERATOR = "the operator";

export interface Installation {
  /** The keys are the data directory's own, not the environment's. */
  generatedKeys: boolean;
  close(): Promise<void>;
  /** Leaves without waiting for queries that are under way. */
  abandon(): Promise<void>;
}

async function openEmbedded(): Promise<Omit<Installation, "abandon">> {
  const dataDir = env().ALMONER_DATA_DIR;
  const generatedKeys = !env().ENCRYPTION_KEYS;
  const secrets = await loadSecrets(dataDir);
  const { DATABASE_PASSWORD = "", ...generated } = secrets;
  setEnv(Object.fromEntries(Object.entries(generated).filter(([name]) => !process.env[name]?.trim())));
  watchSecrets(dataDir, secrets, ({ ENCRYPTION_KEYS }) => {
    if (generatedKeys && ENCRYPTION_KEYS) setEnv({ ENCRYPTION_KEYS });
  });
  const database = await openEmbeddedDatabase(dataDir, DATABASE_PASSWORD);
  setEnv({ DATABASE_URL: database.url });
  return { generatedKeys, close: database.close };
}

async function openManaged(): Promise<Omit<Installation, "abandon">> {
  requiredEnv("NEXTAUTH_SECRET");
  requiredEnv("ENCRYPTION_KEYS");
  await pool()
    .query("SELECT")
    .catch((error: unknown) => {
      throw new Error(`The database at DATABASE_URL can't be used: ${errorText(error)}.`);
    });
  return { generatedKeys: false, close: async () => undefined };
}

/** Checks the settings, and connects to the database, starting the embedded one if need be. */
export async function openInstallation(): Promise<Installation> {
  // Left alone, V8 lets garbage grow to four times what is in use, which in an appeal or a long job is hundreds of MB.
  setFlagsFromString("--heap-growing-percent=50");
  checkProviderSettings();
  const opened = await (env().DATABASE_URL ? openManaged() : openEmbedded());
  let closing: Promise<void> | undefined;
  const abandon = (): Promise<void> => (closing ??= opened.close());
  return { ...opened, abandon, close: () => flushCallLog().then(closeDatabase).then(abandon) };
}

export function hasInstallation(): boolean {
  return Boolean(env().DATABASE_URL) || hasCluster(env().ALMONER_DATA_DIR);
}

export function noInstallationMessage(): string {
  return `There is no installation in ${env().ALMONER_DATA_DIR}. Run this in Almoner's folder, or set ALMONER_DATA_DIR or DATABASE_URL.`;
}

/** For a command that, in the wrong folder, would make a new installation and report that all is well there. */
export function requireInstallation(): void {
  if (!hasInstallation()) throw new Error(noInstallationMessage());
}

const interruption = new AbortController();
let mustFinish: Promise<unknown> | undefined;

/** Ctrl-C tells `work` to stop and waits for it, since it has something to undo. */
export function finishEvenIfInterrupted<T>(work: (interrupted: AbortSignal) => Promise<T>): Promise<T> {
  return (mustFinish = work(interruption.signal)) as Promise<T>;
}

/** A command that does one job and ends logs only when LOG_LEVEL asks, and then to standard error. */
export function beginCommand(): void {
  // Optimizing Prisma's WebAssembly takes most of a second, which a short run never wins back.
  setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");
  logTo(pino.destination(2), "silent");
}

/** A script may take anything on standard error for a failure, so only a terminal is told. */
export function showProgress(news: string): void {
  if (process.stderr.isTTY) console.error(news);
}

export function prepareForCommand(withoutBackup = false, progress = showProgress): Promise<Prepared> {
  return prepareDatabase({
    withoutBackup,
    progress,
    warn: (news) => console.error(news),
    stop: interruption.signal,
  });
}

/** For a command that does one job and ends. */
export async function withInstallation<T>(
  work: (installation: Installation) => Promise<T>,
  migrateFirst = true,
): Promise<T> {
  beginCommand();
  const interrupted = stopSignal();
  const installation = await openInstallation();
  const leaving = interrupted.then(async () => {
    interruption.abort();
    await Promise.allSettled([mustFinish]);
    // A transaction that is under way would keep the pool from closing; ending the process rolls it back.
    await installation.abandon();
    process.exit(130);
  });
  try {
    if (migrateFirst) await prepareForCommand();
    return await work(installation);
  } finally {
    if (interruption.signal.aborted) await leaving;
    await installation.close();
  }
}

export function withOrg<T>(slug: string, work: (org: Organization, actor: Actor) => Promise<T>): Promise<T> {
  return withInstallation(async () => {
    const org = await orgBySlug(slug);
    return work(org, { orgId: org.id, name: OPERATOR });
  });
}
