// The encryption keys as a backup carries them, locked with BACKUP_PASSPHRASE.
import { createCipheriv, createDecipheriv, randomBytes, scrypt } from "node:crypto";

const SALT_BYTES = 16;
const IV_BYTES = 12;
const TAG_BYTES = 16;

function keyFrom(passphrase: string, salt: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    scrypt(passphrase, salt, 32, { N: 2 ** 17, maxmem: 2 ** 28 }, (error, key) =>
      error ? reject(error) : resolve(key),
    ),
  );
}

export async function lockKeys(keys: string, passphrase: string): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv("aes-256-gcm", await keyFrom(passphrase, salt), iv);
  const body = Buffer.concat([cipher.update(keys), cipher.final()]);
  return Buffer.concat([salt, iv, cipher.getAuthTag(), body]).toString("base64");
}

/** Undefined when the passphrase is wrong. */
export async function unlockKeys(locked: string, passphrase: string): Promise<string | undefined> {
  const bytes = Buffer.from(locked, "base64");
  const tagStart = SALT_BYTES + IV_BYTES;
  const bodyStart = tagStart + TAG_BYTES;
  const key = await keyFrom(passphrase, bytes.subarray(0, SALT_BYTES));
  try {
    const decipher = createDecipheriv("aes-256-gcm", key, bytes.subarray(SALT_BYTES, tagStart));
    decipher.setAuthTag(bytes.subarray(tagStart, bodyStart));
    return Buffer.concat([decipher.update(bytes.subarray(bodyStart)), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}
