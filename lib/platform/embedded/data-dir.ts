import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import path from "node:path";
import lockfile from "proper-lockfile";
import { z } from "zod";

/** Commands that start together take turns at creating, starting and stopping the database. */
export async function withDataDirLock<T>(dataDir: string, work: () => Promise<T> | T): Promise<T> {
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  const retries = { retries: 1200, minTimeout: 100, maxTimeout: 100 };
  const release = await lockfile.lock(dataDir, {
    lockfilePath: path.join(dataDir, "lock"),
    stale: 30_000,
    retries,
  });
  try {
    return await work();
  } finally {
    await release();
  }
}

export function secretsFile(dataDir: string): string {
  return path.join(dataDir, "secrets.json");
}

export class LostSecrets extends Error {}

export function lostSecrets(dataDir: string, fault: string): LostSecrets {
  return new LostSecrets(
    `${secretsFile(dataDir)} ${fault}. Nothing was changed. Put a good copy of it back. ` +
      "If there is none, `almoner reset-secrets` opens the database again, with every gift.",
  );
}

/** Settings generated on first run. The environment overrides them. */
export function readGenerated(dataDir: string): Record<string, string> {
  const file = secretsFile(dataDir);
  if (!existsSync(file)) return {};
  const text = readFileSync(file, "utf8");
  try {
    return z.record(z.string(), z.string()).parse(JSON.parse(text));
  } catch {
    throw lostSecrets(dataDir, "is not valid JSON");
  }
}

export function updateGenerated(
  dataDir: string,
  update: (stored: Record<string, string>) => Record<string, string>,
): Promise<Record<string, string>> {
  return withDataDirLock(dataDir, () => {
    const stored = readGenerated(dataDir);
    const updated = update(stored);
    if (JSON.stringify(updated) !== JSON.stringify(stored)) {
      writeFileSync(`${secretsFile(dataDir)}.new`, JSON.stringify(updated, null, 2), {
        mode: 0o600,
        flush: true,
      });
      renameSync(`${secretsFile(dataDir)}.new`, secretsFile(dataDir));
    }
    return updated;
  });
}
