// The three diagnostic logs. SYNTCH_DEBUG_LOGS=false silences them; to remove them, delete this file and its calls.
import { log } from "@/lib/platform/log";
import { getBaseUrl, merchantKeyOf, passwordOf, type SyntchConfig } from "./config";
import { syntchEnv } from "./env";

const EMPTY = "(empty)";

function write(label: string, fields: Record<string, unknown>): void {
  if (syntchEnv().SYNTCH_DEBUG_LOGS) log().info(fields, label);
}

export function maskUsername(username: string | undefined): string {
  return username ? `${username.slice(0, 3)}***${username.slice(-2)}` : EMPTY;
}

function identity(config: SyntchConfig): Record<string, unknown> {
  return {
    username: maskUsername(config.username),
    passwordPresent: passwordOf(config) !== "",
    merchantKey: merchantKeyOf(config) || EMPTY,
  };
}

export function logRuntimeConfig(orgId: number, config: SyntchConfig): void {
  write("SYNTCH RUNTIME CONFIG", {
    orgId: String(orgId),
    gateway: "syntch",
    baseUrl: config.baseUrl ?? null,
    paymentMode: config.paymentMode ?? null,
    isSandbox: config.isSandbox ?? null,
    ...identity(config),
    processorId: config.processorId || EMPTY,
  });
}

export function logAuthInput(config: SyntchConfig, authUrl: string): void {
  write("SYNTCH AUTH INPUT", {
    baseUrl: getBaseUrl(config),
    authUrl,
    ...identity(config),
    hasProxySecret: Boolean(config.proxySecret),
  });
}

export function logTokenizeRoute(config: SyntchConfig, path: string): void {
  const baseUrl = getBaseUrl(config);
  write("SYNTCH GATEWAY DEBUG:", {
    baseUrl,
    hasProxySecret: Boolean(config.proxySecret),
    finalUrl: baseUrl + path,
  });
}
