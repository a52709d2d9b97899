import { Secret, TOTP } from "otpauth";
import { audit } from "@/lib/records/history/audit";
import { db, query, sql, transaction, type Tx, type User } from "@/lib/platform/db";
import { found, invalidField, Refusal } from "@/lib/platform/refusal";
import { randomCode, seal, sha256, unseal } from "@/lib/platform/secrets";
import { liftThrottle } from "@/lib/platform/throttle";

const RECOVERY_CODES = 10;

export function totpContext(userId: string): string {
  return `totp:${userId}`;
}

/** Null when there is no secret, or it can't be read. Recovery codes work either way. */
export function totpOf(user: User): TOTP | null {
  const secret = user.totpSecret && unseal(user.totpSecret, totpContext(user.id));
  return secret ? new TOTP({ issuer: "Almoner", label: user.email, secret }) : null;
}

const plain = (code: string): string => code.replace(/[\s-]/g, "").toUpperCase();

/** A code from the app, or a recovery code. Either works once. */
export async function spendCode(user: User, typed: string): Promise<boolean> {
  const code = plain(typed);
  const totp = totpOf(user);
  const timestamp = Date.now();
  const drift = /^\d{6}$/.test(code) ? totp?.validate({ token: code, window: 1, timestamp }) : null;
  if (totp && typeof drift === "number") {
    const step = totp.counter({ timestamp }) + drift;
    return (
      (
        await db().user.updateMany({
          where: { id: user.id, totpStep: { lt: step } },
          data: { totpStep: step },
        })
      ).count > 0
    );
  }
  const spent = await query(sql`
    UPDATE users SET recovery_hashes = array_remove(recovery_hashes, ${sha256(code)})
    WHERE id = ${user.id} AND ${sha256(code)} = ANY (recovery_hashes) RETURNING 1`);
  return spent.length > 0;
}

export async function beginTwoStep(user: User): Promise<void> {
  if (user.totpEnabled) throw new Refusal(409, "Two-step sign-in is already on.");
  await db().user.update({
    where: { id: user.id },
    data: { totpSecret: seal(new Secret().base32, totpContext(user.id)), totpStep: 0 },
  });
}

/** Gives the recovery codes, which are shown once. */
export async function confirmTwoStep(user: User, code: string): Promise<string[]> {
  if (user.totpEnabled || !(await spendCode(user, code)))
    throw invalidField("code", "That code is not right. Enter the six digits that the app shows now.");
  const codes = Array.from({ length: RECOVERY_CODES }, () => [1, 2, 3, 4].map(() => randomCode(4)).join("-"));
  await db().user.update({
    where: { id: user.id },
    data: { totpEnabled: true, recoveryHashes: codes.map((each) => sha256(plain(each))) },
  });
  return codes;
}

export async function endTwoStep(user: User, tx: Tx = db()): Promise<void> {
  await tx.user.update({
    where: { id: user.id },
    data: { totpEnabled: false, totpSecret: null, recoveryHashes: [] },
  });
}

/** For somebody who has lost both the app and the recovery codes. The phone may be in other hands, so sign-ins end. */
export async function resetTwoStep(typedEmail: string, actorName: string): Promise<string> {
  const email = typedEmail.trim().toLowerCase();
  const user = found(
    await db().user.findUnique({ where: { email }, include: { memberships: true } }),
    "user",
  );
  await transaction(async (tx) => {
    await endTwoStep(user, tx);
    await tx.session.deleteMany({ where: { userId: user.id } });
    await liftThrottle("sign-in by account", email, tx);
    for (const { orgId } of user.memberships)
      await audit({ orgId, name: actorName }, "Reset two-step sign-in", email, tx);
  });
  return email;
}
