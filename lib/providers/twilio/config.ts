import { z } from "zod";
import { field } from "@/lib/input/field";
import { accept, reject } from "@/lib/input/parsed";
import { parsePhone } from "@/lib/input/phone";
import { parseOrRefuse } from "@/lib/platform/refusal";
import { configBaseUrl } from "@/lib/ports/stored-config";

export const API_URL = "https://api.twilio.com";

export interface TwilioConfig {
  accountSid?: string;
  authToken?: string;
  fromNumber?: string;
  baseUrl?: string;
  [other: string]: unknown;
}

export function ownAddress({ baseUrl = "" }: TwilioConfig): string {
  return baseUrl.replace(/(\/2010-04-01)?\/*$/, "");
}

const schema = z.object({
  accountSid: field((typed) =>
    /^AC\w{1,64}$/.test(typed.trim())
      ? accept(typed.trim())
      : reject("Enter the Account SID, which begins AC. An API key won’t do, since it can’t check events."),
  ),
  authToken: field((typed) =>
    /^[\x21-\x7e]{1,250}$/.test(typed.trim()) ? accept(typed.trim()) : reject("Enter the auth token."),
  ),
  fromNumber: field(parsePhone),
  baseUrl: configBaseUrl(API_URL),
});

export function normalizeConfig(typed: TwilioConfig): TwilioConfig {
  const { baseUrl, ...config } = parseOrRefuse(schema, typed);
  return { ...config, ...(baseUrl && { baseUrl }) };
}
