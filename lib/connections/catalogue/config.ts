import { isSealed, randomToken, seal, unseal } from "@/lib/platform/secrets";
import type { GatewayConfig, GatewaySummary } from "@/lib/ports/provider";
import { anyProviderById, providerById } from "./registry";

/** A config as it is stored, with its secrets sealed. */
export interface StoredConfig {
  orgId: number;
  provider: string;
  config: unknown;
}

/** Secrets are sealed for the organization, so a config can move between its columns and a connection unopened. */
export function mapSecrets(
  { orgId, provider: id, config }: StoredConfig,
  map: (secret: string, context: string) => string | undefined,
): GatewayConfig {
  const provider = anyProviderById(id);
  const mapped = { ...provider.parseConfig(config) };
  for (const name of provider.secretFields) {
    const value = mapped[name];
    if (typeof value === "string" && value !== "") mapped[name] = map(value, `gateway:${orgId}`);
  }
  return mapped;
}

export function sealConfig(plain: StoredConfig): GatewayConfig {
  return mapSecrets(plain, seal);
}

/** Seals what was written by hand, and opens nothing, since its key may be lost. */
export function sealRest(stored: StoredConfig): GatewayConfig {
  return mapSecrets(stored, (secret, context) => (isSealed(secret) ? secret : seal(secret, context)));
}

/** A secret that can't be read is left out. */
export function openConfig(stored: StoredConfig): GatewayConfig {
  return mapSecrets(stored, (secret, context) => unseal(secret, context));
}

/**
 * For an adapter. Where `isReadable` is false, no call may be made. Each secret that can't be read is then a random
 * one, so that no signature on an incoming event matches it.
 */
export function openConfigForCalls(stored: StoredConfig): { config: GatewayConfig; isReadable: boolean } {
  let isReadable = true;
  const config = mapSecrets(stored, (secret, context) => {
    const plain = unseal(secret, context);
    if (plain === undefined) isReadable = false;
    return plain ?? randomToken();
  });
  return { config, isReadable };
}

export function visibleConfig(stored: StoredConfig): GatewayConfig {
  const provider = anyProviderById(stored.provider);
  const entries = Object.entries(provider.parseConfig(stored.config));
  return Object.fromEntries(entries.filter(([name]) => !provider.secretFields.includes(name)));
}

export function summaryOf(stored: StoredConfig): GatewaySummary {
  const provider = providerById(stored.provider);
  return provider.summarize(provider.parseConfig(stored.config));
}
