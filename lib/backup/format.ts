// A backup is gzipped lines of JSON: a header, then batches of each table's rows, the waiting jobs, and an end mark.
import { createCipheriv, createDecipheriv, randomBytes, scryptSync } from "node:crypto";
import { z } from "zod";

export const headerSchema = z.object({
  almonerBackup: z.literal(1),
  migration: z.string(),
  /** The ENCRYPTION_KEYS of the installation, encrypted with BACKUP_PASSPHRASE. */
  lockedKeys: z.string().optional(),
});

export const lineSchema = z.union([
  z.object({ table: z.string().regex(/^[a-z_]+$/), rows: z.array(z.unknown()) }),
  z.object({ jobs: z.array(z.unknown()) }),
  z.object({ end: z.literal(true) }),
]);

const keyFrom = (passphrase: string, salt: Buffer): Buffer =>
  scryptSync(passphrase, salt, 32, { N: 2 ** 17, maxmem: 2 ** 28 });

export function lockKeys(keys: string, passphrase: string): string {
  const [salt, iv] = [randomBytes(16), randomBytes(12)];
  const cipher = createCipheriv("aes-256-gcm", keyFrom(passphrase, salt), iv);
  const body = Buffer.concat([cipher.update(keys), cipher.final()]);
  return Buffer.concat([salt, iv, cipher.getAuthTag(), body]).toString("base64");
}

export function unlockKeys(locked: string, passphrase: string): string {
  const bytes = Buffer.from(locked, "base64");
  const decipher = createDecipheriv(
    "aes-256-gcm",
    keyFrom(passphrase, bytes.subarray(0, 16)),
    bytes.subarray(16, 28),
  ).setAuthTag(bytes.subarray(28, 44));
  try {
    return Buffer.concat([decipher.update(bytes.subarray(44)), decipher.final()]).toString();
  } catch {
    throw new Error("BACKUP_PASSPHRASE is not the one that this backup was made with.");
  }
}
