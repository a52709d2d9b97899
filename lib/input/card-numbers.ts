// One number in ten passes the Luhn check, so a card is told from other digits by its brand, length and grouping too.

const DIGIT_RUN = /\d(?:[ .\u00a0-]{0,2}\d){12,}/g;
const UUID = /([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})/i;

const BRANDS = new RegExp(
  `^(${[
    String.raw`4(\d{12}|\d{15}|\d{17,18})`, // Visa
    String.raw`(5[1-5]|2[2-7])\d{14}`, // Mastercard
    String.raw`3[47]\d{13}`, // American Express
    String.raw`3[0689]\d{12,17}`, // Diners Club
    String.raw`(3[15]\d|220)\d{13,16}`, // JCB, Mir
    String.raw`(5[06-9]|6\d)\d{11,17}`, // Maestro, Discover, UnionPay
    String.raw`81\d{14}`, // UnionPay, RuPay
  ].join("|")})$`,
);

/** The lengths of the groups in which cards are printed. The last may be any length, with an expiry or CVV glued on. */
const PRINTED = /^((4 4|4 4 4|4 4 4 4|4 6|6) \d+|4 3 3 3|\d+)$/;
const PHONE_OR_DATE = /\b\d{3}[ .-]\d{3}[ .-]\d{4}\b|\b(?:19|20)\d\d-[01]\d-[0-3]\d\b/;

function passesLuhn(digits: string): boolean {
  const sum = [...digits].reverse().reduce((total, digit, place) => {
    const value = Number(digit) * (place % 2 === 1 ? 2 : 1);
    return total + (value > 9 ? value - 9 : value);
  }, 0);
  return sum % 10 === 0;
}

const isCard = (digits: string): boolean => BRANDS.test(digits) && passesLuhn(digits);
const usualLength = (digits: string): number => (/^3[47]/.test(digits) ? 15 : 16);

type Reading = (groups: string[], digits: string) => string | undefined;

const asPrinted: Reading = (groups, digits) => {
  if (!PRINTED.test(groups.map(({ length }) => length).join(" "))) return undefined;
  const usual = digits.slice(0, usualLength(digits));
  return [digits, ...(digits.length - usual.length >= 3 ? [usual] : [])].find(isCard);
};

const spacedAnyhow: Reading = (_, digits) =>
  digits.length === usualLength(digits) && isCard(digits) ? digits : undefined;

/** Tries every stretch of whole groups, since a pasted number may have other figures beside it. */
function search(run: string, read: Reading): string | undefined {
  const groups = run.match(/\d+/g) ?? [];
  for (let first = 0; first < groups.length; first++) {
    for (let end = first, digits = ""; end < groups.length && digits.length < 19;) {
      digits += groups[end++];
      const number = digits.length >= 13 ? read(groups.slice(first, end), digits) : undefined;
      if (number) return number;
    }
  }
  return undefined;
}

function findCardNumber(run: string): string | undefined {
  return (
    search(run, asPrinted) ??
    run
      .split(PHONE_OR_DATE)
      .map((rest) => search(rest, spacedAnyhow))
      .find(Boolean)
  );
}

function maskRun(run: string, at: number, text: string): string {
  // With its country code, a phone number can be as long as the shortest cards.
  const isPhone = text[at - 1] === "+" && run.replace(/\D/g, "").length <= 14;
  const number = isPhone ? undefined : findCardNumber(run);
  return number ? `****${number.slice(-4)}` : run;
}

/** Replaces each card number, and the figures beside it, with its last four digits. */
export function maskCardNumbers(text: string): string {
  const parts = text.split(UUID);
  return parts.map((part, place) => (place % 2 === 1 ? part : part.replace(DIGIT_RUN, maskRun))).join("");
}

export function hasCardNumber(text: string): boolean {
  const plain = text.normalize("NFKC");
  return maskCardNumbers(plain) !== plain;
}
