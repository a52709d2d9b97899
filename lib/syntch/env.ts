import { z } from "zod";
import {
  DEFAULT_GATEWAY_TIMEOUT_MS,
  env,
  originsSetting,
  ownSettings,
  timeoutSetting,
} from "@/lib/platform/env";

const headerValue = z.string().regex(/^[\x20-\x7e]+$/, "must be printable ASCII");

const schema = z.object({
  SyntchProxySecret: headerValue.optional(),
  SYNTCH_PROXY_SECRET: headerValue.optional(),
  SYNTCH_ALLOWED_ORIGINS: originsSetting,
  SYNTCH_TIMEOUT_MS: timeoutSetting,
  SYNTCH_DEBUG_LOGS: z.stringbool({ error: "must be true or false" }).default(true),
});

export const SYNTCH_SETTINGS: string[] = Object.keys(schema.shape);
export const syntchEnv = ownSettings(schema);

export function proxySecret(): string | undefined {
  return (syntchEnv().SyntchProxySecret ?? syntchEnv().SYNTCH_PROXY_SECRET)?.trim();
}

export function allowedOrigins(): string[] {
  return [...env().GATEWAY_ALLOWED_ORIGINS, ...syntchEnv().SYNTCH_ALLOWED_ORIGINS];
}

export function timeoutMs(): number {
  return env().GATEWAY_TIMEOUT_MS ?? syntchEnv().SYNTCH_TIMEOUT_MS ?? DEFAULT_GATEWAY_TIMEOUT_MS;
}
