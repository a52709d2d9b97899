// The secrets that an installation on the embedded database makes for itself, and keeps in secrets.json.
import { existsSync, renameSync, watchFile } from "node:fs";
import { listed } from "@/lib/input/text";
import { log } from "../log";
import { newEncryptionKey, randomToken } from "../secrets";
import { runningCluster, setClusterPassword } from "./cluster";
import {
  LostSecrets,
  lostSecrets,
  readGenerated,
  secretsFile,
  updateGenerated,
  withDataDirLock,
} from "./data-dir";
import { hasCluster } from "./programs";

type Secrets = Record<string, string>;

/** How often a running process looks at the file, for a rotated key. */
export const KEY_POLL_MS = 1000;

const MAKERS: Record<string, () => string> = {
  DATABASE_PASSWORD: randomToken,
  NEXTAUTH_SECRET: randomToken,
  ENCRYPTION_KEYS: newEncryptionKey,
};

function generate(names: string[]): Secrets {
  return Object.fromEntries(
    Object.entries(MAKERS).flatMap(([name, make]) => (names.includes(name) ? [[name, make()]] : [])),
  );
}

/** The environment may give any but the database's password. */
function missingFrom(stored: Secrets): string[] {
  const isGiven = (name: string): boolean =>
    name !== "DATABASE_PASSWORD" && Boolean(process.env[name]?.trim());
  return Object.keys(MAKERS).filter((name) => !stored[name] && !isGiven(name));
}

/** They are made only for a database that doesn't exist yet, since new ones would lock an old database for good. */
export function loadSecrets(dataDir: string): Promise<Secrets> {
  return updateGenerated(dataDir, (stored) => {
    if (!hasCluster(dataDir)) return { ...generate(Object.keys(MAKERS)), ...stored };
    const missing = missingFrom(stored);
    if (missing.length === 0) return stored;
    const fault = existsSync(secretsFile(dataDir)) ? `has no ${listed(missing)}` : "is missing";
    throw lostSecrets(dataDir, `${fault}, and the database beside it needs that`);
  });
}

function setAsideIfDamaged(dataDir: string): void {
  try {
    readGenerated(dataDir);
  } catch (error) {
    if (!(error instanceof LostSecrets)) throw error;
    renameSync(secretsFile(dataDir), `${secretsFile(dataDir)}.damaged-${Date.now()}`);
  }
}

/** Calls `onChange` with each new version. If the file is lost, this process has the last copy, and writes it back. */
export function watchSecrets(dataDir: string, loaded: Secrets, onChange: (secrets: Secrets) => void): void {
  const file = secretsFile(dataDir);
  let known = loaded;
  async function look(): Promise<void> {
    // The whole installation is being removed.
    if (!hasCluster(dataDir)) return;
    setAsideIfDamaged(dataDir);
    const found = readGenerated(dataDir);
    known = { ...known, ...found };
    onChange(known);
    if (Object.keys(MAKERS).every((name) => found[name] || !known[name])) return;
    await updateGenerated(dataDir, (stored) => ({ ...known, ...stored }));
    log().error(`${file} was deleted or spoiled, and has been written again as it was.`);
  }
  watchFile(file, { interval: KEY_POLL_MS, persistent: false }, () =>
    look().catch((err: unknown) => log().error({ err }, `Could not read ${file}`)),
  );
}

function refuseWhileRunning(dataDir: string): void {
  const running = runningCluster(dataDir);
  if (running)
    throw new Error(
      `The database is running. Stop Almoner first, and if the database goes on, end it with \`kill -INT ${running.pid}\`.`,
    );
}

/** Makes the missing secrets anew, keeps the others, and gives the database the file's password. Gives the new ones' names. */
export async function resetSecrets(dataDir: string): Promise<string[]> {
  if (!hasCluster(dataDir)) throw new Error(`There is no embedded database in ${dataDir}.`);
  refuseWhileRunning(dataDir);
  setAsideIfDamaged(dataDir);
  const missing = missingFrom(readGenerated(dataDir));
  const { DATABASE_PASSWORD = "" } = await updateGenerated(dataDir, (stored) => ({
    ...stored,
    ...generate(missingFrom(stored)),
  }));
  await withDataDirLock(dataDir, async () => {
    refuseWhileRunning(dataDir);
    await setClusterPassword(dataDir, DATABASE_PASSWORD);
  });
  return missing;
}
