import { watchFile } from "node:fs";
import { setFlagsFromString } from "node:v8";
import pino from "pino";
import { flushCallLog } from "@/lib/connections/calls/call-log";
import { checkProviderSettings } from "@/lib/connections/catalogue/settings";
import { closeDatabase, pool, type Organization } from "@/lib/platform/db";
import { readGenerated, secretsFile, updateGenerated } from "@/lib/platform/embedded/data-dir";
import { openEmbeddedDatabase } from "@/lib/platform/embedded/open";
import { env, requiredEnv, setEnv } from "@/lib/platform/env";
import { logTo } from "@/lib/platform/log";
import { migrate } from "@/lib/platform/migrate";
import { newEncryptionKey, randomToken } from "@/lib/platform/secrets";
import type { Actor } from "@/lib/records/history/audit";
import { orgBySlug } from "@/lib/records/orgs/find-org";
import { stopSignal } from "./signals";

/** How often a running process looks for a rotated key in the data directory. */
export const KEY_POLL_MS = 1000;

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
  const { DATABASE_PASSWORD = "", ...generated } = await updateGenerated(dataDir, (stored) => ({
    DATABASE_PASSWORD: randomToken(),
    NEXTAUTH_SECRET: randomToken(),
    ENCRYPTION_KEYS: newEncryptionKey(),
    ...stored,
  }));
  setEnv(Object.fromEntries(Object.entries(generated).filter(([name]) => !process.env[name]?.trim())));
  if (generatedKeys) {
    watchFile(secretsFile(dataDir), { interval: KEY_POLL_MS, persistent: false }, () => {
      const { ENCRYPTION_KEYS } = readGenerated(dataDir);
      if (ENCRYPTION_KEYS) setEnv({ ENCRYPTION_KEYS });
    });
  }
  const database = await openEmbeddedDatabase(dataDir, DATABASE_PASSWORD);
  setEnv({ DATABASE_URL: database.url });
  return { generatedKeys, close: database.close };
}

async function openManaged(): Promise<Omit<Installation, "abandon">> {
  requiredEnv("NEXTAUTH_SECRET");
  requiredEnv("ENCRYPTION_KEYS");
  await pool()
    .query("SELECT")
    .catch((error: NodeJS.ErrnoException) => {
      throw new Error(`The database at DATABASE_URL can't be used: ${error.message || error.code}.`);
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

const interruption = new AbortController();
let mustFinish: Promise<unknown> | undefined;

/** Ctrl-C tells `work` to stop and waits for it, since it has something to undo. */
export function finishEvenIfInterrupted<T>(work: (interrupted: AbortSignal) => Promise<T>): Promise<T> {
  return (mustFinish = work(interruption.signal)) as Promise<T>;
}

/** For a command that does one job and ends. It logs only when LOG_LEVEL asks, and then to standard error. */
export async function withInstallation<T>(
  work: (installation: Installation) => Promise<T>,
  migrateFirst = true,
): Promise<T> {
  // Optimizing Prisma's WebAssembly takes most of a second, which a short run never wins back.
  setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");
  logTo(pino.destination(2), "silent");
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
    if (migrateFirst) await migrate();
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
