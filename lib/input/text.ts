import { hasCardNumber } from "./card-numbers";
import { accept, reject, type Parsed } from "./parsed";

const NAME_LENGTH = 200;
export const NOTE_LENGTH = 1000;

// PostgreSQL can store neither NUL nor half a surrogate pair.
const UNSTORABLE = /(?![\t\n\r])[\p{Cc}\p{Cs}]/u;

interface TextRule {
  /** Completes "Enter …" and "… is too long". */
  label: string;
  max?: number;
  required?: boolean;
  multiline?: boolean;
}

export function parseText(
  typed: string,
  { label, max = NAME_LENGTH, required, multiline }: TextRule,
): Parsed<string> {
  const subject = capitalized(label);
  if (typed.trim().length > max) return reject(`${subject} is too long: at most ${max} characters.`);
  const text = typed.trim().replace(multiline ? /\r\n?/g : /[\t\n\r]+/g, multiline ? "\n" : " ");
  if (required && text === "") return reject(`Enter ${label}.`);
  if (UNSTORABLE.test(text)) return reject(`${subject} has a character that can’t be saved.`);
  if (hasCardNumber(text)) return reject(`${subject} seems to hold a card number. Please remove it.`);
  return accept(text);
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** One donor, however the address is capitalized. "pat+church@" stays apart from "pat@". */
export function parseEmail(typed: string): Parsed<string> {
  const text = parseText(typed, { label: "an email address", max: 254, required: true });
  if (!text.ok) return text;
  const email = text.value.toLowerCase();
  const looksRight = /^[^\s@<>()[\]\\,;:"]+@(?:[\p{L}\p{N}-]+\.)+\p{L}[\p{L}\p{N}-]+$/u.test(email);
  return looksRight ? accept(email) : reject("Enter an email address like name@example.org.");
}

export function parsePostalCode(typed: string, country: string): Parsed<string> {
  const text = typed.normalize("NFKC").trim().toUpperCase();
  if (country !== "US") {
    return /^[A-Z\d -]{0,12}$/.test(text) ? accept(text) : reject("That postal code doesn’t look right.");
  }
  const [, zip, plusFour] = /^(\d{5})(?:[ -]?(\d{4}))?$/.exec(text) ?? [];
  if (!zip) return reject("Enter a five-digit ZIP code.");
  return accept(plusFour ? `${zip}-${plusFour}` : zip);
}

export function parseCountry(typed: string): Parsed<string> {
  const code = typed.trim().toUpperCase();
  if (code === "" || code === "USA") return accept("US");
  return /^[A-Z]{2}$/.test(code) ? accept(code) : reject("Give the country as two letters, like US.");
}

export function isUuid(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);
}

export function fullName(person: { firstName: string; lastName: string }): string {
  return `${person.firstName} ${person.lastName}`.trim();
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** "A, B and C". */
export function listed(words: string[]): string {
  return words.length > 1 ? `${words.slice(0, -1).join(", ")} and ${words.at(-1)}` : (words[0] ?? "");
}
