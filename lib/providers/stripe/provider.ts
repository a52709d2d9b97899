import type { ConfigField, GatewayProvider } from "@/lib/ports/provider";
import { parseStoredConfig } from "@/lib/ports/stored-config";
import { identify } from "./account";
import { accountOf, API_URL, normalizeConfig, ownAddress, type StripeConfig } from "./config";
import { createStripeGateway } from "./gateway";

const FIELDS: ConfigField[] = [
  {
    name: "secretKey",
    label: "Secret key",
    type: "password",
    required: true,
    hint: "From API keys in Stripe’s dashboard. One that begins sk_test_ is for testing, and its gifts count in no live total.",
  },
  {
    name: "webhookSecret",
    label: "Webhook signing secret",
    type: "password",
    required: false,
    hint: "It begins whsec_. Save the key first: the address to give Stripe then appears here.",
  },
  {
    name: "bankDebits",
    label: "Take gifts from bank accounts",
    type: "toggle",
    required: false,
    hint: "First turn on ACH Direct Debit in Stripe’s dashboard. Donors link their account on Stripe’s page, which validates it.",
  },
  {
    name: "baseUrl",
    label: "Base URL (optional)",
    type: "url",
    required: false,
    hint: "Only for a simulator.",
  },
];

export const stripe: GatewayProvider = {
  id: "stripe",
  name: "Stripe",
  kind: "payment",
  capabilities: [
    "hosted",
    "events",
    "reports",
    "deposits",
    "disputes",
    "notes",
    "agreements",
    "debits",
    "holds",
  ],
  fields: FIELDS,
  defaultAddresses: { sandbox: API_URL, production: API_URL },
  addressNote: () => null,
  secretFields: ["secretKey", "webhookSecret"],
  hasOneSecret: false,
  minCents: 50,
  // A renewal is three calls. Stripe allows 100 a second, or 25 in a sandbox, and 25 to any one endpoint.
  renewalsPerSecond: { sandbox: 5, production: 20 },
  lookupsLag: false,
  holdsNeedProof: false,
  parseConfig: parseStoredConfig,
  mergeConfig: (stored, changes) => ({ ...stored, ...changes }),
  normalizeConfig,
  identify,
  configOf: ({ mode, merchantKey }) => ({ mode, account: merchantKey }),
  summarize: (config: StripeConfig) => ({
    account: accountOf(config),
    address: ownAddress(config) || API_URL,
    baseUrl: ownAddress(config),
    maskedUsername: "",
    ownSchedule: true,
    bankDebits: config.bankDebits === true,
  }),
  connect: createStripeGateway,
  diagnose: async () => null,
};
