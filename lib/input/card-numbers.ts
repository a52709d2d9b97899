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

/** The lengths of the groups in which cards are printed, before the last. */
const PRINTED = /^(4 4 4( 4)?|4 4|4 6|4 3 3|6)?$/;
/** The lengths of a phone number's or a date's groups. */
const OTHER_NUMBER = /(^| )(3 3 4|4 2 2|2 2 2 2 2 2 2 2 2 2)( |$)/;

function passesLuhn(digits: string): boolean {
  const sum = [...digits].reverse().reduce((total, digit, place) => {
    const value = Number(digit) * (place % 2 === 1 ? 2 : 1);
    return total + (value > 9 ? value - 9 : value);
  }, 0);
  return sum % 10 === 0;
}

const isCard = (digits: string): boolean => BRANDS.test(digits) && passesLuhn(digits);
const shapeOf = (groups: string[]): string => groups.map(({ length }) => length).join(" ");

/** The card number that these groups make, with or without an expiry or CVV glued to the last. */
function cardIn(groups: string[], mayBeIrregular: boolean): string | undefined {
  const digits = groups.join("");
  const usual = digits.slice(0, /^3[47]/.test(digits) ? 15 : 16);
  if (!PRINTED.test(shapeOf(groups.slice(0, -1))))
    return mayBeIrregular && digits === usual && digits.length >= 15 && isCard(digits) ? digits : undefined;
  const glued = digits.length - usual.length;
  return [digits, ...(glued >= 3 ? [usual] : [])].find(isCard);
}

/** Looks at every stretch of whole groups, since a pasted number may have other figures beside it. */
function findCardNumber(run: string): string | undefined {
  const groups = run.split(/\D+/);
  for (let first = 0; first < groups.length; first++) {
    for (let end = first + 1; end <= Math.min(groups.length, first + 19); end++) {
      const stretch = groups.slice(first, end);
      const around = shapeOf(groups.slice(Math.max(0, first - 2), end + 2));
      const number = cardIn(stretch, !OTHER_NUMBER.test(around));
      if (number) return number;
      if (stretch.join("").length > 19) break;
    }
  }
  return undefined;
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
