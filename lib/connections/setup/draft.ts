import { shownConfig, type PaymentConnection } from "@/lib/connections/accounts/connection";
import { openConfig, type StoredConfig } from "@/lib/connections/catalogue/config";
import { providerById, secretWords } from "@/lib/connections/catalogue/registry";
import { invalidField, Refusal } from "@/lib/platform/refusal";
import { sameAccount } from "@/lib/ports/gateway";
import type {
  ConfigSummary,
  GatewayConfig,
  GatewayProvider,
  GatewaySummary,
  Provider,
} from "@/lib/ports/provider";

export interface GatewaySettings {
  gateway: string;
  config: GatewayConfig;
}

/** Settings that have been checked, and how they differ from those that they replace. */
export interface Changes<Summary extends ConfigSummary = ConfigSummary> {
  /** With its secrets in the clear. */
  config: GatewayConfig;
  summary: Summary;
  changed: string[];
  baseUrlChanged: boolean;
}

export type Draft = Changes<GatewaySummary> & { provider: GatewayProvider };

export function isSameAccount(connection: PaymentConnection, { provider, summary }: Draft): boolean {
  return connection.provider === provider.id && sameAccount(connection, summary.account);
}

/** `changes` over the connection's own config. Its secrets are left out, which keeps them. */
export function settingsWith(connection: PaymentConnection, changes: GatewayConfig): GatewaySettings {
  const config = providerById(connection.provider).mergeConfig(shownConfig(connection), changes);
  return { gateway: connection.provider, config };
}

/** With its secrets opened if any of `needed` is among them. One that can't be read has to be typed again. */
function storedConfig(
  connection: StoredConfig | undefined,
  provider: Provider,
  needed: string[],
): GatewayConfig {
  if (connection?.provider !== provider.id) return {};
  const sealed = provider.parseConfig(connection.config);
  return needed.some((name) => sealed[name]) ? openConfig(connection) : sealed;
}

const MAX_CONFIG_LENGTH = 10_000;

/** Fields that the provider doesn't know are kept unchecked, and PostgreSQL can store neither NUL nor half a pair. */
function assertStorable(config: GatewayConfig): void {
  const text = JSON.stringify(config);
  if (text.length > MAX_CONFIG_LENGTH)
    throw new Refusal(400, `The config is too long: at most ${MAX_CONFIG_LENGTH} characters.`);
  if (/\\u(0000|d[89a-f])/.test(text.replaceAll("\\\\", "")))
    throw new Refusal(400, "The config has a character that can’t be saved.");
}

/** A blank password keeps the stored one, but never for a new Base URL: whoever is there would receive it. */
export function draftConfig<Summary extends ConfigSummary>(
  provider: Provider<Summary>,
  replaced: StoredConfig | undefined,
  typed: GatewayConfig,
): Changes<Summary> {
  const { secretFields, hasOneSecret } = provider;
  const typedSecret = (hasOneSecret ? secretFields : secretFields.slice(0, 1)).some((name) => typed[name]);
  const blank = hasOneSecret && typedSecret ? [] : secretFields.filter((name) => !typed[name]);
  const previous = storedConfig(replaced, provider, blank);
  const kept = Object.fromEntries(blank.map((name) => [name, previous[name]]));
  const config = provider.normalizeConfig({ ...typed, ...kept });
  assertStorable(config);
  const summary = provider.summarize(config);

  const baseUrlChanged = summary.baseUrl !== provider.summarize(previous).baseUrl;
  if (baseUrlChanged && !typedSecret)
    throw invalidField(
      provider.secretFields[0] ?? "config",
      `To change the Base URL, type the ${provider.name} ${secretWords(provider)} again.`,
    );
  const changed = Object.keys({ ...previous, ...config }).filter(
    (name) => JSON.stringify(config[name]) !== JSON.stringify(previous[name]),
  );
  return { config, summary, changed, baseUrlChanged };
}

export function draftSettings(replaced: PaymentConnection | undefined, settings: GatewaySettings): Draft {
  const provider = providerById(settings.gateway, "payment_gateway");
  return { provider, ...draftConfig(provider, replaced, settings.config) };
}

/** Has the provider say whose account the settings are for, where they don't themselves. Call it outside any transaction. */
export async function identified(
  replaced: PaymentConnection | undefined,
  settings: GatewaySettings,
): Promise<GatewaySettings> {
  const provider = providerById(settings.gateway, "payment_gateway");
  if (!provider.identify) return settings;
  const fields = await provider.identify(
    draftSettings(replaced, settings).config,
    storedConfig(replaced, provider, []),
  );
  return { ...settings, config: { ...settings.config, ...fields } };
}
