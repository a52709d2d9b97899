import "server-only";
import {
  createCipheriv,
  createDecipheriv,
  createHash,
  createHmac,
  randomBytes,
  timingSafeEqual,
} from "node:crypto";
import { requiredEnv, type EncryptionKey } from "./env";

const SEALED = /^aes256gcm:([\w-]+):([\w-]+)$/;
const IV_BYTES = 12;
const TAG_BYTES = 16;

/** Stands in the place of a secret that was given up, until a person types it again. No key opens it. */
export const FORGOTTEN_SECRET = "aes256gcm:forgotten:forgotten";

/** Encrypts under the first of ENCRYPTION_KEYS. `context` ties the result to its place, so it opens nowhere else. */
export function seal(plain: string, context: string): string {
  const [current] = requiredEnv("ENCRYPTION_KEYS");
  if (!current) throw new Error("ENCRYPTION_KEYS holds no key.");
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv("aes-256-gcm", current.key, iv).setAAD(Buffer.from(context));
  const body = Buffer.concat([cipher.update(plain, "utf8"), cipher.final()]);
  return `aes256gcm:${current.id}:${Buffer.concat([iv, cipher.getAuthTag(), body]).toString("base64url")}`;
}

export function isSealed(stored: string): boolean {
  return SEALED.test(stored);
}

function decrypt(bytes: Buffer, key: Buffer, context: string): string | undefined {
  try {
    const decipher = createDecipheriv("aes-256-gcm", key, bytes.subarray(0, IV_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAAD(Buffer.from(context)).setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
    return Buffer.concat([
      decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)),
      decipher.final(),
    ]).toString();
  } catch {
    return undefined;
  }
}

/**
 * Undefined when none of the keys opens it. A value that was never sealed, such as one written into the database by
 * hand, comes back as it is.
 */
export function unseal(
  stored: string,
  context: string,
  keys: EncryptionKey[] = requiredEnv("ENCRYPTION_KEYS"),
): string | undefined {
  const [, id, encoded] = SEALED.exec(stored) ?? [];
  if (!encoded) return stored;
  const bytes = Buffer.from(encoded, "base64url");
  // A backup's keys and this installation's may use the same id.
  return keys
    .filter((key) => key.id === id)
    .map(({ key }) => decrypt(bytes, key, context))
    .find((plain) => plain !== undefined);
}

export function webhookContext(orgId: number): string {
  return `webhook:${orgId}`;
}

export function newEncryptionKey(): string {
  return `k${randomBytes(3).toString("hex")}:${randomBytes(32).toString("base64")}`;
}

export function randomToken(): string {
  return randomBytes(32).toString("base64url");
}

/** For values too random to guess, such as links and API keys. */
export function sha256(text: string): string {
  return createHash("sha256").update(text).digest("base64url");
}

/** For values that could be guessed, such as card numbers and email addresses. */
export function keyedHash(purpose: string, text: string): string {
  return createHmac("sha256", requiredEnv("NEXTAUTH_SECRET"))
    .update(`${purpose}\n${text}`)
    .digest("base64url");
}

export function sameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(Buffer.from(sha256(given)), Buffer.from(sha256(expected)));
}

/** Capitals and digits that are hard to misread; five random bits each. */
export function randomCode(length: number): string {
  return [...randomBytes(length)]
    .map((byte) => "ABCDEFGHJKLMNPQRSTUVWXYZ23456789".charAt(byte % 32))
    .join("");
}

/** The same for the same facts, so that a record keeps its id when it is made again after a restore. */
export function derivedUuid(facts: string[]): string {
  const hex = createHash("sha256").update(JSON.stringify(facts)).digest("hex");
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-4$3-8$4-$5");
}
