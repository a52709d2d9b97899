import type { Account, PaymentGateway } from "./gateway";

export type GatewayConfig = Record<string, unknown>;

/** What may be shown of a config. It holds no secret. */
export interface GatewaySummary {
  account: Account;
  /** Where calls go. */
  address: string;
  /** The address that an admin chose instead of the gateway's own, or "". */
  baseUrl: string;
  maskedUsername: string;
}

/** All that the rest of Almoner needs to know of a kind of gateway. */
export interface GatewayProvider {
  /** Config fields that are encrypted at rest and never sent to a browser. */
  secretFields: readonly string[];
  /** Throws when one of its own settings in the environment is not valid. */
  checkSettings(): void;
  timeoutMs(): number;
  parseConfig(stored: unknown): GatewayConfig;
  /** Checks typed settings, and gives them as they are stored. */
  normalizeConfig(typed: GatewayConfig): GatewayConfig;
  summarize(config: GatewayConfig): GatewaySummary;
  connect(options: { orgId: number; referencePrefix: string; config: GatewayConfig }): PaymentGateway;
  /** A mistake in the config that explains a refused sign-in, or that is harmful even when sign-in works. */
  diagnose(config: GatewayConfig, signInRefused: boolean): Promise<string | null>;
  /** The words that the account has turned out to take for a contract's period. */
  periodWords(orgId: number, account: Account): Promise<string>;
}
