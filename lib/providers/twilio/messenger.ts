import { z } from "zod";
import type { Messenger, Sender, SendOutcome, Text } from "@/lib/ports/messages";
import { notSentBecause, ok, type Outcome } from "@/lib/ports/outcomes";
import { undelivered } from "./errors";
import { eventReader, WHATSAPP } from "./events";
import { inDoubt, NOT_TWILIO, request, type Client } from "./request";

const account = z.object({ sid: z.string(), status: z.string().optional() });
const numbers = z.object({ incoming_phone_numbers: z.array(z.object({ phone_number: z.string() })) });
const message = z.object({ sid: z.string().regex(/^[\w-]{1,100}$/) });

const messages = z.object({
  messages: z.array(z.object({ sid: z.string(), direction: z.string(), date_created: z.coerce.date() })),
  next_page_uri: z.null().optional(),
});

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

  const list = await request(
    client,
    `/IncomingPhoneNumbers.json?PhoneNumber=${encodeURIComponent(fromNumber)}`,
  );
  // Only a list says that the number is missing.
  const owned = list.kind === "reply" && numbers.safeParse(list.body).data?.incoming_phone_numbers;
  return owned && !owned.some(({ phone_number: number }) => number === fromNumber) ? NOT_OURS : ok(null);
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
  const reply = await request(client, `/Messages.json?To=${encodeURIComponent(to)}&PageSize=1000`);
  if (reply.kind === "not_sent" || reply.kind === "unknown") return reply;
  const all = reply.kind === "reply" && messages.safeParse(reply.body).data?.messages;
  if (!all) return inDoubt("unreadable", "Twilio’s list of texts could not be read whole.");
  return ok(
    all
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
