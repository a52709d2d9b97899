import { MAX_CENTS, parseCents, withinLimits } from "@/lib/input/money";
import { accept, type Parsed } from "@/lib/input/parsed";

/** Codes that are also words in a heading are left out. */
const CODES = new Set(
  Intl.supportedValuesOf("currency").filter(
    (code) => !/^(USD|ALL|TOP|TRY|CUP|PEN|SOS|GEL|MAD|BOB)$/.test(code),
  ),
);

/** The currency that an amount or a heading names, unless that is US dollars. */
export function currencyIn(text: string): string | undefined {
  return (
    /(?!\$)\p{Sc}|\b(?!US\$)[A-Z]{1,3}\$|\b(kr|zł)(?![a-z])/u.exec(text)?.[0].replace(/[＄¢]/, "") ||
    text
      .toUpperCase()
      .match(/(?<![A-Z])[A-Z]{3}(?![A-Z])/g)
      ?.find((code) => CODES.has(code))
  );
}

const DOLLARS =
  /^(|usd|\$|us\$|840|usd ?\(?\$\)?|\$ ?usd|(usd\W+)?(us |united states )?dollars?( \((usd|\$)\))?)$/i;
const OTHER_MONEY =
  /^[a-z]{3}$|\b(euros?|pounds?|sterling|yen|francs?|pesos?|rupees?|rand|kron[ae]r?|\w+ dollars?)\b/i;

/** What a currency column says: blank for US dollars, and undefined when that is no currency. */
export function readCurrency(typed: string): string | undefined {
  const text = typed.normalize("NFKC").replaceAll(".", "").slice(0, 40);
  return DOLLARS.test(text) ? "" : (currencyIn(text) ?? OTHER_MONEY.exec(text)?.[0].toUpperCase());
}

/** Cents, with the sign that ledgers write as -5, (5), 5- or $-5. */
export function readMoney(typed: string): Parsed<number> {
  const text = typed.normalize("NFKC").trim();
  if (/^\$? *[-–]$/.test(text)) return accept(0);
  const [, before = "", inner = "", after = ""] =
    /^(\$?\s*[-−–+(]|)\s*(.*?)([-)]|)$/s.exec(text.length > 40 ? text.slice(0, 40) : text) ?? [];
  // Databases write money with four decimal places.
  const cents = parseCents(inner.replace(/(\.\d\d)0{2,}$/, "$1"));
  if (!cents.ok) return cents;
  const allowed = withinLimits(cents.value, { minCents: 0, maxCents: MAX_CENTS });
  return allowed.ok && (/[-−–(]/.test(before) || after === "-") ? accept(0 - allowed.value) : allowed;
}
