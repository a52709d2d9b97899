import type { Faults } from "../kit/faults";

export interface Keys {
  accountSid: string;
  authToken: string;
  fromNumber: string;
}

export const DEFAULT_KEYS: Keys = {
  accountSid: `AC${"5".repeat(32)}`,
  authToken: "simulator-token",
  fromNumber: "+14045550100",
};

export interface Text {
  sid: string;
  /** `outbound-reply` is Twilio's own answer to a keyword. */
  direction: "inbound" | "outbound-api" | "outbound-reply";
  from: string;
  to: string;
  body: string;
  status: string;
  error_code: number | null;
  date_created: string;
}

export interface Post {
  url: string;
  fields: Record<string, string>;
}

export interface Account extends Keys {
  /** Where texts to its number are posted. */
  webhookUrl?: string;
  settings: {
    reports: "deliver" | "twice" | "drop" | "hold";
    registered: boolean;
    suspended: boolean;
    maxPageSize?: number;
  };
  texts: Text[];
  /** The numbers that have said STOP. */
  blocked: string[];
  heldReports: Post[];
}

export interface TwilioWorld extends Faults {
  accounts: Record<string, Account>;
}

/** Adds the account, or replaces its keys. */
export function setAccount(world: TwilioWorld, keys: Keys & { webhookUrl?: string }): Account {
  const settings: Account["settings"] = { reports: "deliver", registered: true, suspended: false };
  const account = (world.accounts[keys.accountSid] ??= {
    ...keys,
    settings,
    texts: [],
    blocked: [],
    heldReports: [],
  });
  return Object.assign(account, keys);
}

export function createTwilioWorld(): TwilioWorld {
  const world = { accounts: {}, faults: [], seed: 1 };
  setAccount(world, DEFAULT_KEYS);
  return world;
}
