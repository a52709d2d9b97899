import type { Organization } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import type { Capability } from "@/lib/ports/gateway";
import type { MessageProvider } from "@/lib/ports/messages";
import type { GatewayProvider, GatewaySummary, Provider } from "@/lib/ports/provider";
import { stripe } from "@/lib/providers/stripe/provider";
import { syntch } from "@/lib/syntch/provider";
import { twilio } from "@/lib/providers/twilio/provider";

/** What the settings form offers an organization that has no connection yet. */
export const DEFAULT_PROVIDER: GatewayProvider = syntch;
export const PROVIDERS = new Map<string, GatewayProvider>(
  [syntch, stripe].map((provider) => [provider.id, provider]),
);

export const DEFAULT_MESSAGE_PROVIDER: MessageProvider = twilio;
const MESSAGE_PROVIDERS = new Map([twilio].map((provider) => [provider.id, provider]));
export const CATALOGUE = new Map<string, Provider>([...PROVIDERS, ...MESSAGE_PROVIDERS]);

/** `field` is what the caller knows the id as. */
function finderIn<Kind>(providers: Map<string, Kind>): (id: string, field?: string) => Kind {
  return (id, field = "provider") => {
    const provider = providers.get(id);
    if (!provider) throw new Refusal(400, `${field} must be one of: ${[...providers.keys()].join(", ")}.`);
    return provider;
  };
}

export const providerById = finderIn(PROVIDERS);
export const messageProviderById = finderIn(MESSAGE_PROVIDERS);
export const anyProviderById = finderIn(CATALOGUE);

export function offers({ provider }: { provider: string }, capability: Capability): boolean {
  return providerById(provider).capabilities.includes(capability);
}

/** The two columns that hold the main connection's provider and config. */
export type GatewayOwner = Pick<Organization, "paymentGateway" | "paymentGatewayConfig">;

export function providerOf(org: GatewayOwner): GatewayProvider | undefined {
  return PROVIDERS.get(org.paymentGateway ?? "");
}

export function providerName(org: GatewayOwner): string {
  return (providerOf(org) ?? DEFAULT_PROVIDER).name;
}

/** For an organization that may have yet to choose one. */
export function providerChoice(org: GatewayOwner): string {
  return providerOf(org)?.name ?? [...PROVIDERS.values()].map(({ name }) => name).join(" or ");
}

/** Of the main connection; null when the organization has none. */
export function gatewaySummary(org: GatewayOwner): GatewaySummary | null {
  const provider = providerOf(org);
  return provider ? provider.summarize(provider.parseConfig(org.paymentGatewayConfig)) : null;
}

/** Such as "password". */
export function secretWords({ fields }: Provider): string {
  return fields.find(({ type }) => type === "password")?.label.toLowerCase() ?? "password";
}
