import type { MessageProvider } from "@/lib/ports/messages";
import type { ConfigField } from "@/lib/ports/provider";
import { parseStoredConfig } from "@/lib/ports/stored-config";
import { API_URL, normalizeConfig, ownAddress, type TwilioConfig } from "./config";
import { createMessenger } from "./messenger";

const FIELDS: ConfigField[] = [
  {
    name: "accountSid",
    label: "Account SID",
    type: "text",
    required: true,
    hint: "From the first page of Twilio’s console. It begins AC.",
  },
  { name: "authToken", label: "Auth token", type: "password", required: true },
  {
    name: "fromNumber",
    label: "Phone number",
    type: "text",
    required: true,
    hint: "One of that account’s. A US number must be registered at Twilio before it can send.",
  },
  {
    name: "baseUrl",
    label: "Base URL (optional)",
    type: "url",
    required: false,
    hint: "Only for a simulator.",
  },
];

export const twilio: MessageProvider = {
  id: "twilio",
  name: "Twilio",
  kind: "message",
  capabilities: ["sms", "whatsapp"],
  fields: FIELDS,
  defaultAddresses: { sandbox: API_URL, production: API_URL },
  secretFields: ["authToken"],
  hasOneSecret: true,
  // Empty TwiML. Replies go through the API, so that each is limited, tracked and sent once.
  acknowledgment: {
    contentType: "text/xml",
    body: '<?xml version="1.0" encoding="UTF-8"?><Response></Response>',
  },
  parseConfig: parseStoredConfig,
  mergeConfig: (stored, changes) => ({ ...stored, ...changes }),
  normalizeConfig,
  summarize: (config: TwilioConfig) => ({
    account: { mode: "production", merchantKey: config.fromNumber ?? "" },
    address: ownAddress(config) || API_URL,
    baseUrl: ownAddress(config),
  }),
  connect: (config) => createMessenger({ config }),
};
