import { z } from "zod";
import type { Messenger, Sender, SendOutcome, Text } from "@/lib/ports/messages";
import { notSentBecause, ok, type Outcome } from "@/lib/ports/outcomes";
import { undelivered } from "./errors";
import { eventReader, WHATSAPP } from "./events";
import { wholeList } from "./lists";
import { inDoubt, NOT_TWILIO, request, type Client } from "./request";

const account = z.object({ sid: z.string(), status: z.string().optional() });
const ownedNumber = z.object({ phone_number: z.string() });
const message = z.object({ sid: z.string().regex(/^[\w-]{1,100}$/) });
const listedText = z.object({ sid: z.string(), direction: z.string(), date_created: z.coerce.date() });

const NOT_OURS = notSentBecause(
  "merchant",
  "The phone number is not one that this Twilio account can text from.",
);
/** The codes that find fault with `From`. Another connection may do better. */
const ABOUT_THE_SENDER = ["21212", "21606", "21659", "21660"];

async function verify(client: Client): Promise<Outcome<null>> {
  const { fromNumber = "" } = client.config;
  const reply = await request(client, ".json");
  if (reply.kind === "not_sent" || reply.kind === "unknown") return reply;
  if (reply.kind === "refused")
    return notSentBecause("credentials", `Twilio refused the account, with error ${reply.code}.`);
  const known = account.safeParse(reply.body).data;
  if (!known) return notSentBecause("wrong_service", NOT_TWILIO);
  if ((known.status ?? "active") !== "active")
    return notSentBecause("merchant", "The Twilio account is suspended or closed.");

  const owned = await wholeList(
    client,
    {
      path: "/IncomingPhoneNumbers.json",
      query: { PhoneNumber: fromNumber },
      name: "incoming_phone_numbers",
    },
    ownedNumber,
  );
  // Only a whole list says that the number is missing.
  const isMissing =
    owned.kind === "ok" && !owned.value.some(({ phone_number: number }) => number === fromNumber);
  return isMissing ? NOT_OURS : ok(null);
}

async function send(client: Client, prefix: string, text: Text): Promise<SendOutcome> {
  const reply = await request(client, "/Messages.json", {
    To: prefix + text.to,
    From: prefix + (text.from ?? client.config.fromNumber ?? ""),
    Body: text.body,
    StatusCallback: text.reportUrl,
  });
  if (reply.kind === "refused")
    return ABOUT_THE_SENDER.includes(reply.code)
      ? NOT_OURS
      : { kind: "declined", ...undelivered(reply.code) };
  if (reply.kind !== "reply") return reply;
  const sid = message.safeParse(reply.body).data?.sid;
  return sid ? { kind: "ok", value: sid } : inDoubt("unreadable", "Twilio’s answer could not be understood.");
}

/** Twilio's filter by date goes by when a text was sent, and so would hide one that still waits there. */
async function listTexts(client: Client, to: string, since: Date): Promise<Outcome<string[]>> {
  const all = await wholeList(
    client,
    { path: "/Messages.json", query: { To: to }, name: "messages" },
    listedText,
  );
  if (all.kind !== "ok") return all;
  return ok(
    all.value
      .filter((each) => each.direction === "outbound-api" && each.date_created >= since)
      .map(({ sid }) => sid),
  );
}

export function createMessenger(client: Client): Messenger {
  const sender = (prefix: string): Sender => ({
    send: (text) => send(client, prefix, text),
    listTexts: (to, since) => listTexts(client, prefix + to, since),
  });
  return {
    verify: () => verify(client),
    readEvent: eventReader(client.config),
    sms: sender(""),
    whatsapp: sender(WHATSAPP),
  };
}
