import type { Undelivered } from "@/lib/ports/messages";

/** Twilio's own messages quote the number, and mean little to a treasurer. */
const ERRORS: Record<string, [Undelivered["fault"], string]> = {
  21211: ["recipient", "That is not a valid phone number."],
  21408: ["recipient", "The Twilio account is not set to text that country."],
  21608: ["account", "A trial account at Twilio can text only the numbers that it has verified."],
  21610: ["opted_out", "They have texted STOP."],
  21612: ["recipient", "That number can’t be reached from ours."],
  21614: ["recipient", "That is not a mobile number."],
  30001: ["account", "Too many texts were waiting at Twilio."],
  30002: ["account", "The Twilio account is suspended."],
  30003: ["recipient", "The phone is switched off, or has no signal."],
  30004: ["recipient", "The phone or its carrier blocks our texts."],
  30005: ["recipient", "That number is not in service."],
  30006: ["recipient", "That is a landline, or its carrier takes no texts."],
  30007: ["account", "The carrier took it for spam."],
  30032: ["account", "The toll-free number has not been verified at Twilio."],
  30034: ["account", "The number is not registered for texting in the US (10DLC)."],
  63003: ["recipient", "That number is not on WhatsApp."],
  63007: ["account", "The number is not set up as a WhatsApp sender."],
  63016: ["recipient", "WhatsApp takes a reply only within a day of their message."],
};

export function undelivered(code: string): Undelivered {
  const detail = /^\d{1,6}$/.test(code) ? ` Twilio’s error code is ${code}.` : "";
  const [fault, message] = (detail && ERRORS[code]) || ["recipient", `It was not delivered.${detail}`];
  return { fault, message };
}
