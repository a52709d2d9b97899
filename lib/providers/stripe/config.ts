import { z } from "zod";
import { field } from "@/lib/input/field";
import { accept, reject } from "@/lib/input/parsed";
import { providerUrlProblem } from "@/lib/platform/address-guard";
import { gatewayOrigins } from "@/lib/platform/env";
import { parseOrRefuse } from "@/lib/platform/refusal";
import type { Account, Mode } from "@/lib/ports/gateway";
import { configBaseUrl, configToggle } from "@/lib/ports/stored-config";

export const API_URL = "https://api.stripe.com";

export interface StripeConfig {
  secretKey?: string;
  webhookSecret?: string;
  baseUrl?: string;
  /** From the key's prefix, and kept because the key is stored sealed. */
  mode?: Mode;
  /** What the connection knows the account as. It stays when the key is replaced. */
  account?: string;
  /** Stripe's id for the account, once Stripe has said it. */
  accountId?: string;
  [other: string]: unknown;
}

const KEY = /^[sr]k_(test|live)_[\x21-\x7e]{1,250}$/;

export function accountOf({ secretKey = "", mode, account = "" }: StripeConfig): Account {
  // A key that was written into the database by hand is not sealed, and has no mode beside it.
  const word = KEY.exec(secretKey)?.[1];
  return {
    mode: word ? (word === "live" ? "production" : "sandbox") : (mode ?? "sandbox"),
    merchantKey: account,
  };
}

export function ownAddress({ baseUrl = "" }: StripeConfig): string {
  return baseUrl.trim().replace(/(\/v1)?\/*$/, "");
}

export function baseUrlProblem(baseUrl: string): string | null {
  return providerUrlProblem(baseUrl, gatewayOrigins(), [API_URL]);
}

function keyProblem(key: string): string {
  if (key === "") return "Enter the secret key.";
  return key.startsWith("pk_")
    ? "That is the publishable key. Enter the secret key, which begins sk_."
    : "The secret key begins sk_test_ or sk_live_, or rk_ for a restricted key.";
}

const schema = z.looseObject({
  secretKey: field((typed) =>
    KEY.test(typed.trim()) ? accept(typed.trim()) : reject(keyProblem(typed.trim())),
  ),
  webhookSecret: field((typed) =>
    /^(whsec_[\x21-\x7e]{1,250})?$/.test(typed.trim())
      ? accept(typed.trim() || undefined)
      : reject("The signing secret begins whsec_."),
  ),
  baseUrl: configBaseUrl(API_URL),
  account: field(accept),
  bankDebits: configToggle("bankDebits"),
});

export function normalizeConfig(typed: StripeConfig): StripeConfig {
  const parsed = parseOrRefuse(schema, typed);
  const config = { ...parsed, mode: accountOf({ secretKey: parsed.secretKey }).mode };
  return Object.fromEntries(Object.entries(config).filter(([, value]) => value !== undefined));
}
