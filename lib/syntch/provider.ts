import type { GatewayProvider } from "@/lib/ports/provider";
import {
  getBaseUrl,
  isProxied,
  merchantKeyOf,
  modeOf,
  parseGatewayConfig,
  PASSWORD_FIELDS,
  type SyntchConfig,
} from "./config";
import { periodWords } from "./create-contract";
import { diagnose } from "./diagnose";
import { maskUsername } from "./diagnostics";
import { syntchEnv, timeoutMs } from "./env";
import { createSyntchGateway } from "./gateway";
import { normalizeConfig } from "./settings";

export const syntch: GatewayProvider = {
  secretFields: PASSWORD_FIELDS,
  checkSettings: syntchEnv,
  timeoutMs,
  parseConfig: parseGatewayConfig,
  normalizeConfig,
  summarize: (config: SyntchConfig) => ({
    account: { mode: modeOf(config), merchantKey: merchantKeyOf(config) },
    address: getBaseUrl(config),
    baseUrl: isProxied(config) ? getBaseUrl(config) : "",
    maskedUsername: maskUsername(config.username),
  }),
  connect: createSyntchGateway,
  diagnose,
  periodWords,
};
