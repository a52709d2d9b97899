import { createHmac } from "node:crypto";
import { sameSecret } from "@/lib/platform/secrets";
import type { Messenger, Progress } from "@/lib/ports/messages";
import type { TwilioConfig } from "./config";
import { undelivered } from "./errors";

export const WHATSAPP = "whatsapp:";

/** Twilio signs the address sometimes with its port, and sometimes without. */
function spellingsOf(url: string): string[] {
  const { origin, protocol, hostname, port } = new URL(url);
  const [host, rest] = [`${protocol}//${hostname}`, url.slice(origin.length)];
  return [host + rest, `${host}:${port || (protocol === "https:" ? 443 : 80)}${rest}`];
}

function isSigned(authToken: string, url: string, form: URLSearchParams, signature: string): boolean {
  const values = new Map<string, Set<string>>();
  for (const [name, value] of form) values.set(name, (values.get(name) ?? new Set<string>()).add(value));
  const fields = [...values.keys()]
    .sort()
    .flatMap((name) => [...(values.get(name) ?? [])].sort().map((value) => name + value))
    .join("");
  return spellingsOf(url).some((address) =>
    sameSecret(
      signature,
      createHmac("sha1", authToken)
        .update(address + fields)
        .digest("base64"),
    ),
  );
}

function progressOf(status: string, code: string): Progress | undefined {
  if (["accepted", "queued", "sending", "sent"].includes(status)) return { status: "sent" };
  if (["delivered", "read"].includes(status)) return { status: "delivered" };
  if (["undelivered", "failed", "canceled"].includes(status))
    return { status: "failed", ...undelivered(code) };
  return undefined;
}

export function eventReader({ authToken }: TwilioConfig): Messenger["readEvent"] {
  return (url, body, headers) => {
    const form = new URLSearchParams(body.toString());
    if (!authToken || !isSigned(authToken, url, form, headers.get("x-twilio-signature") ?? "")) return null;
    const read = (name: string): string => form.get(name) ?? "";
    const [id, status] = [read("MessageSid"), read("MessageStatus")];
    if (!/^[\w-]{1,100}$/.test(id)) return { kind: "other" };
    if (status && status !== "received") {
      const progress = progressOf(status, read("ErrorCode"));
      return progress ? { kind: "report", id, ...progress } : { kind: "other" };
    }
    const [from = "", to = ""] = [read("From"), read("To")].map((address) => address.replace(WHATSAPP, ""));
    // A short code or a name is a machine's, and another channel is none of ours.
    if (!/^\+\d{8,15}$/.test(from)) return { kind: "other" };
    const channel = read("From").startsWith(WHATSAPP) ? "whatsapp" : "sms";
    // Twilio answers START by itself, and under Advanced Opt-Out it names each keyword that it has answered.
    const isAnswered =
      form.has("OptOutType") || (channel === "sms" && /^\s*(start|unstop)\s*$/i.test(read("Body")));
    return { kind: "text", id, channel, from, to, body: read("Body"), isAnswered };
  };
}
