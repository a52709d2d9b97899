import { hash, verify } from "@node-rs/argon2";
import { invalidField } from "@/lib/platform/refusal";
import { randomToken } from "@/lib/platform/secrets";

export const MIN_PASSWORD_LENGTH = 12;
const MAX_PASSWORD_LENGTH = 256;

/** Argon2id, at the library's defaults: 19 MiB and two passes. */
export async function hashPassword(password: string): Promise<string> {
  if (password.length < MIN_PASSWORD_LENGTH || password.length > MAX_PASSWORD_LENGTH) {
    throw invalidField(
      "password",
      `Choose a password of ${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters.`,
    );
  }
  return hash(password.normalize("NFKC"));
}

let decoy: Promise<string> | undefined;

/** Takes as long for an account that doesn't exist as for one that does. */
export async function checkPassword(storedHash: string | undefined, password: string): Promise<boolean> {
  const matches = await verify(
    storedHash ?? (await (decoy ??= hash(randomToken()))),
    password.normalize("NFKC"),
  );
  return matches && storedHash !== undefined;
}
