// Only these two parts, since the giving page would otherwise carry all of the package.
import { cardNumber as checkNumber } from "card-validator/dist/card-number.js";
import { cvv as checkCvv } from "card-validator/dist/cvv.js";
import { accept, reject, type Parsed } from "./parsed";

export interface CardBrand {
  name: string;
  gaps: number[];
  maxLength: number;
  cvvLength: number;
}

export interface Expiry {
  month: number;
  year: number;
}

const digitsOf = (typed: string): string => typed.normalize("NFKC").replace(/[\s\u2010-\u2015-]/g, "");

/** Known from the first few digits. */
export function cardBrand(typed: string): CardBrand | null {
  const { card } = checkNumber(digitsOf(typed));
  return (
    card && {
      name: card.niceType,
      gaps: card.gaps,
      maxLength: Math.max(...card.lengths),
      cvvLength: card.code.size,
    }
  );
}

export function parseCardNumber(typed: string): Parsed<string> {
  const digits = digitsOf(typed);
  if (digits === "") return reject("Enter your card number.");
  if (/\D/.test(digits)) return reject("A card number has only digits.");
  if (!checkNumber(digits).isValid) return reject("That card number doesn’t look right. Please check it.");
  return accept(digits);
}

export function groupCardNumber(typed: string): string {
  const gaps = cardBrand(typed.replace(/\D/g, ""))?.gaps ?? [4, 8, 12];
  const digits = typed.normalize("NFKC").replace(/\D/g, "").slice(0, 19);
  return [...digits].map((digit, place) => (gaps.includes(place) ? ` ${digit}` : digit)).join("");
}

export function parseExpiryParts(month: string, year: string, now = new Date()): Parsed<Expiry> {
  if (!/^(0?[1-9]|1[0-2])$/.test(month.trim())) return reject("The expiry month must be from 1 to 12.");
  if (!/^(20)?\d\d$/.test(year.trim())) return reject("Enter the expiry as MM/YY.");
  const expiry = { month: Number(month), year: 2000 + (Number(year) % 100) };
  // A card is good through its month everywhere; the last place leaves the month 12 hours after UTC.
  if (now.getTime() >= Date.UTC(expiry.year, expiry.month, 1, 12)) return reject("This card has expired.");
  if (expiry.year > now.getUTCFullYear() + 25) return reject("That expiry year is too far away.");
  return accept(expiry);
}

export function parseExpiry(typed: string, now = new Date()): Parsed<Expiry> {
  const text = typed.normalize("NFKC").trim();
  const [, month, year] =
    /^(\d\d?)\s*[/.\s-]\s*(\d+)$/.exec(text) ?? /^(\d\d?)(20\d\d|\d\d)$/.exec(text) ?? [];
  return month && year ? parseExpiryParts(month, year, now) : reject("Enter the expiry as MM/YY.");
}

export function parseCvv(typed: string, cardNumber: string): Parsed<string> {
  const cvv = typed.normalize("NFKC").trim();
  const length = cardBrand(cardNumber)?.cvvLength ?? 3;
  return checkCvv(cvv, length).isValid ? accept(cvv) : reject(`Enter the ${length}-digit security code.`);
}
