import type { GatewayConfig, GatewayProvider, GatewaySummary } from "@/lib/ports/provider";
import type { Organization } from "@/lib/platform/db";
import { seal, unseal } from "@/lib/platform/secrets";
import { syntch } from "@/lib/syntch/provider";

export const PROVIDERS = new Map<string, GatewayProvider>([["syntch", syntch]]);

export type GatewayOwner = Pick<
  Organization,
  "id" | "referencePrefix" | "paymentGateway" | "paymentGatewayConfig"
>;

export function providerOf(org: GatewayOwner): GatewayProvider | undefined {
  return PROVIDERS.get(org.paymentGateway ?? "");
}

/** Null when the organization has no gateway. */
export function gatewaySummary(org: GatewayOwner): GatewaySummary | null {
  const provider = providerOf(org);
  return provider ? provider.summarize(provider.parseConfig(org.paymentGatewayConfig)) : null;
}

function mapSecrets(
  provider: GatewayProvider,
  config: GatewayConfig,
  map: (secret: string) => string,
): GatewayConfig {
  const mapped = { ...config };
  for (const name of provider.secretFields) {
    const value = config[name];
    if (typeof value === "string" && value !== "") mapped[name] = map(value);
  }
  return mapped;
}

export function sealConfig(orgId: number, provider: GatewayProvider, config: GatewayConfig): GatewayConfig {
  return mapSecrets(provider, config, (secret) => seal(secret, `gateway:${orgId}`));
}

export function openConfig(org: GatewayOwner, provider: GatewayProvider): GatewayConfig {
  return mapSecrets(provider, provider.parseConfig(org.paymentGatewayConfig), (secret) =>
    unseal(secret, `gateway:${org.id}`),
  );
}
