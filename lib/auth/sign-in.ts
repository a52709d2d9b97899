import { parseEmail } from "@/lib/input/text";
import { db, type User } from "@/lib/platform/db";
import { invalidField, Refusal } from "@/lib/platform/refusal";
import { addressGroup } from "@/lib/platform/client-address";
import { forgiveTry, throttle } from "@/lib/platform/throttle";
import { checkPassword } from "./passwords";
import { spendCode, totpOf } from "./two-step";

export const SESSION_SECONDS = 12 * 3600;

const APP_CODES_LOST =
  "Almoner can no longer check your app’s codes. Enter a recovery code, or ask whoever runs Almoner to reset your two-step sign-in.";

interface Credentials {
  email: string;
  password: string;
  code: string;
}

/** Gives the new session's id, or "code_needed" when the password was right and a second step is on. */
export async function signIn(
  { email: typed, password, code }: Credentials,
  address: string,
): Promise<{ sessionId: string } | "code_needed"> {
  const parsed = parseEmail(typed);
  const email = parsed.ok ? parsed.value : "";
  await throttle("sign-in by address", addressGroup(address));
  await throttle("sign-in by account", email);

  const user = await db().user.findUnique({ where: { email } });
  if (!(await checkPassword(user?.passwordHash, password)) || !user)
    throw new Refusal(401, "That email address and password don’t match.");
  const asksForCode = user.totpEnabled && code.trim() === "";
  if (user.totpEnabled && !asksForCode && !(await spendCode(user, code)))
    throw new Refusal(401, totpOf(user) ? "That code is not right, or was already used." : APP_CODES_LOST);

  await forgiveTry("sign-in by address", addressGroup(address));
  await forgiveTry("sign-in by account", email);
  if (asksForCode) return "code_needed";
  const session = await db().session.create({
    data: { userId: user.id, expiresAt: new Date(Date.now() + SESSION_SECONDS * 1000) },
  });
  return { sessionId: session.id };
}

/** For changes that somebody at an unattended screen must not be able to make. */
export async function confirmPassword(user: User, password: string): Promise<void> {
  await throttle("sign-in by account", user.email);
  if (!(await checkPassword(user.passwordHash, password)))
    throw invalidField("currentPassword", "That is not your current password.");
  await forgiveTry("sign-in by account", user.email);
}
