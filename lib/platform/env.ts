import path from "node:path";
import { z } from "zod";
import { forgetShared, shared } from "./shared";

const wholeNumber = (min: number, max: number): z.ZodType<number> => {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number({ error }).int(error).min(min, error).max(max, error);
};
const whole = (fallback: number, min: number, max: number): z.ZodType<number> =>
  wholeNumber(min, max).default(fallback);
const address = (protocol: RegExp, example: string): z.ZodURL =>
  z.url({ protocol, error: `must be an address like ${example}` });
const list = (text: string): string[] =>
  text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);
const webAddress = address(/^https?$/, "https://give.example.org").transform((url) => new URL(url).origin);
const originsSetting = z.string().transform(list).pipe(z.array(webAddress)).default([]);
const timeoutSetting = wholeNumber(50, 600_000).optional();

const encryptionKey = z
  .string()
  .transform((entry) => {
    const [, id = "1", text = ""] = /^(?:([\w-]+):)?(.*)$/s.exec(entry) ?? [];
    return { id, key: Buffer.from(text, /^[0-9a-f]{64}$/i.test(text) ? "hex" : "base64") };
  })
  .refine(
    ({ key }) => key.length === 32,
    'must be "id:key" pairs with 32-byte keys; `almoner keys generate` makes one',
  );

const encryptionKeys = z
  .string()
  .transform(list)
  .pipe(z.array(encryptionKey).min(1, "must hold a key"))
  .refine((keys) => new Set(keys.map(({ id }) => id)).size === keys.length, "must give each key its own id");

export type EncryptionKey = z.output<typeof encryptionKey>;

/** Reads a value in the form of ENCRYPTION_KEYS. */
export function parseEncryptionKeys(text: string): EncryptionKey[] {
  return encryptionKeys.parse(text);
}

const schema = z.object({
  PORT: whole(3000, 1, 65_535),
  HOST: z.string().optional(),
  APP_URL: webAddress.optional(),
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, "must start with postgresql://")
    .optional(),
  DATABASE_POOL_SIZE: whole(10, 2, 500),
  ALMONER_DATA_DIR: z
    .string()
    .default(".almoner")
    .transform((dir) => path.resolve(dir)),
  NEXTAUTH_SECRET: z.string().min(16, "must be at least 16 characters").optional(),
  ENCRYPTION_KEYS: encryptionKeys.optional(),
  GATEWAY_ALLOWED_ORIGINS: originsSetting,
  GATEWAY_TIMEOUT_MS: timeoutSetting,
  // Other names for the two above.
  SYNTCH_ALLOWED_ORIGINS: originsSetting,
  SYNTCH_TIMEOUT_MS: timeoutSetting,
  CHARGE_GRACE_SECONDS: whole(900, 0, 604_800),
  LOG_RETENTION_DAYS: whole(30, 1, 3650),
  WEBHOOK_ALLOWED_ORIGINS: originsSetting,
  SMTP_URL: address(/^smtps?$/, "smtp://user:password@mail.example.org:587").optional(),
  MAIL_URL: address(/^https?$/, "https://KEY@api.resend.com/emails")
    .refine(
      (url) => /^https:|^http:\/\/([^/@]*@)?(localhost|127\.0\.0\.1)[:/][^@]*$/.test(url),
      "must start with https://",
    )
    .optional(),
  MAIL_HOOK_SECRET: z.string().min(16, "must be at least 16 characters").optional(),
  MAIL_FROM: z
    .string()
    .regex(/^[^\r\n]+@[^\r\n]+$/, "must be an email address")
    .default("giving@localhost"),
  TRUSTED_PROXY_HOPS: whole(0, 0, 10),
  CLIENT_ADDRESS_HEADER: z
    .string()
    .regex(/^[\w-]+$/, "must be a header's name, like X-Real-IP")
    .transform((name) => name.toLowerCase())
    .optional(),
  METRICS_TOKEN: z.string().min(16, "must be at least 16 characters").optional(),
  BACKUP_PASSPHRASE: z.string().min(12, "must be at least 12 characters").optional(),
  BACKUP_DIR: z.string().optional(),
  BACKUP_KEEP: whole(14, 1, 3650),
  ALERT_EMAIL: z
    .string()
    .transform(list)
    .pipe(
      z.array(z.string().regex(/^[^\s@<>]+@[^\s@<>]+$/, "must be email addresses, with commas between them")),
    )
    .default([]),
  LOG_LEVEL: z
    .enum(["debug", "info", "warn", "error", "silent"], "must be debug, info, warn, error or silent")
    .optional(),
});

export type Env = z.output<typeof schema> & { APP_URL: string; BACKUP_DIR: string };

export const PLATFORM_SETTINGS: string[] = Object.keys(schema.shape);

function read<Schema extends z.ZodType>(settings: Schema): z.output<Schema> {
  const given = Object.entries(process.env).filter(([, value]) => value?.trim());
  const result = settings.safeParse(Object.fromEntries(given));
  if (result.success) return result.data;
  const problems = result.error.issues.map((issue) => `${String(issue.path[0])} ${issue.message}`);
  throw new Error(`${[...new Set(problems)].join("; ")}.`);
}

function readEnv(): Env {
  const values = read(schema);
  return {
    ...values,
    APP_URL: values.APP_URL ?? `http://localhost:${values.PORT}`,
    BACKUP_DIR: path.resolve(
      /* turbopackIgnore: true */ values.BACKUP_DIR ?? `${values.ALMONER_DATA_DIR}/backups`,
    ),
  };
}

/** A reader of a provider's own settings, which reads them again whenever `env` does. */
export function ownSettings<Schema extends z.ZodType<object>>(settings: Schema): () => z.output<Schema> {
  let known: { along: Env; values: z.output<Schema> } | undefined;
  return () => {
    if (known?.along !== env()) known = { along: env(), values: read(settings) };
    return known.values;
  };
}

export function env(): Env {
  return shared("env", readEnv);
}

/** For settings that start-up works out itself, such as the embedded database's address. */
export function setEnv(values: Record<string, string>): void {
  Object.assign(process.env, values);
  forgetShared("env");
}

export function requiredEnv<Name extends "DATABASE_URL" | "NEXTAUTH_SECRET" | "ENCRYPTION_KEYS">(
  name: Name,
): NonNullable<Env[Name]> {
  const value = env()[name];
  if (value === undefined) throw new Error(`${name} is required when the database is not embedded.`);
  return value;
}

export function gatewayOrigins(): string[] {
  return [...env().GATEWAY_ALLOWED_ORIGINS, ...env().SYNTCH_ALLOWED_ORIGINS];
}

/** How long any provider is given to answer one request. */
export function callTimeoutMs(): number {
  return env().GATEWAY_TIMEOUT_MS ?? env().SYNTCH_TIMEOUT_MS ?? 30_000;
}

export function isHttps(): boolean {
  return env().APP_URL.startsWith("https:");
}
