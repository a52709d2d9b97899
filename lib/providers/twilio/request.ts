import type { Dispatcher } from "undici";
import { z } from "zod";
import { providerUrlProblem } from "@/lib/platform/address-guard";
import { callTimeoutMs, gatewayOrigins } from "@/lib/platform/env";
import { sendHttp } from "@/lib/platform/http";
import { notSent, notSentBecause, type Cause, type NotSent, type Unknown } from "@/lib/ports/outcomes";
import { API_URL, ownAddress, type TwilioConfig } from "./config";

export interface Client {
  config: TwilioConfig;
  dispatcher?: Dispatcher;
}

type Reply = { kind: "reply"; body: unknown } | { kind: "refused"; code: string } | NotSent | Unknown;

const errorSchema = z.object({ code: z.number() });

export const inDoubt = (cause: Cause, message: string): Unknown => ({ kind: "unknown", cause, message });
export const NOT_TWILIO = "The host answered, but not as Twilio does. Check the Base URL.";

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** One call under the account, never repeated. With a `form`, it is a POST. */
export async function request(
  { config, dispatcher }: Client,
  path: string,
  form?: Record<string, string>,
): Promise<Reply> {
  const { accountSid = "", authToken = "" } = config;
  const address = ownAddress(config);
  // The list of allowed origins may have changed since it was saved.
  if (address && providerUrlProblem(address, gatewayOrigins(), [API_URL])) return notSent("address_refused");
  const result = await sendHttp({
    url: `${address || API_URL}/2010-04-01/Accounts/${accountSid}${path}`,
    method: form ? "POST" : "GET",
    headers: {
      Authorization: `Basic ${Buffer.from(`${accountSid}:${authToken}`).toString("base64")}`,
      Accept: "application/json",
      ...(form && { "Content-Type": "application/x-www-form-urlencoded" }),
    },
    body: form && new URLSearchParams(form).toString(),
    timeoutMs: callTimeoutMs(),
    trustedOrigins: gatewayOrigins(),
    dispatcher,
  });
  if (result.kind === "unsent")
    return result.reason === "address"
      ? notSent("address_refused")
      : notSentBecause("unreachable", "Twilio could not be reached.");
  if (result.kind === "lost")
    return inDoubt(result.reason === "timeout" ? "timeout" : "dropped", "Twilio did not answer.");

  const [{ status }, body] = [result, parsed(result.text)];
  if (status >= 200 && status < 300) return { kind: "reply", body };
  if (status === 401)
    return notSentBecause("credentials", "Twilio refused the Account SID or the auth token.");
  if (status === 429) return notSentBecause("throttled", "Twilio asked us to slow down.");
  if (status < 400 || status === 408 || status >= 500)
    return inDoubt("server_error", `Twilio reported an error of its own (HTTP ${status}).`);
  const code = errorSchema.safeParse(body).data?.code;
  return code && status !== 404
    ? { kind: "refused", code: String(code) }
    : notSentBecause("wrong_service", NOT_TWILIO);
}
