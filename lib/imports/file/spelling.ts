// Whether a word looks like one that somebody wrote, or like bytes read in the wrong encoding.

/** The accented letters of one language each. A word that mixes two has been garbled. */
const ALPHABETS = [
  "àâæçéèêëîïôœùûüÿ", // French, Dutch
  "áéíñóúüàèìòùïç", // Spanish, Catalan, Italian, Irish
  "áàâãçéêíóôõúü", // Portuguese
  "äöüßåé", // German, Swedish
  "æøåéö", // Danish, Norwegian
  "áðéíóúýþæö", // Icelandic
  "äöõüšž", // Estonian
  "áčďéěíňóřšťúůýžäĺľôŕ", // Czech, Slovak
  "ąćęłńóśźż", // Polish
  "áéíóöőúüű", // Hungarian
  "čćđšž", // Croatian, Slovene
  "ăâîşţ", // Romanian
  "âçğıi̇îöşûü", // Turkish
].map((letters) => new RegExp(`^[a-z${letters}]+$`));

const SCRIPTS =
  /^(?:[\u0401-\u045f\u0490\u0491]+|\p{sc=Greek}+|\p{sc=Hebrew}+|\p{scx=Arabic}+|[\uac00-\ud7a3]+|[\u4e00-\u9fff\u3005\u3041-\u30ff]+)$/u;

/** What people type beside a word, and what they type within one. */
const STRAY = /[^\p{L}\x20-\x7e\u00a0‘’“”«»–—…•·©®™°£€¢¥§¿¡½¼¾×²´、。・（）]/u;
const MISPLACED =
  /\p{L}[^\p{L}\x20-\x7e\u00a0’´–—…·•・、。（）]\p{L}|\p{L}[‘“«¿¡£¢¥§½¼¾]|[£¢¥§°©®™×²”»]\p{L}/u;
const ODD_CAPITAL = /\p{Ll}[^\P{Lu}A-Z]|\p{Lu}[^\P{Lu}A-Z]\p{Lu}?\p{Ll}|[^\P{Ll}a-zß]\p{Lu}+(?!\p{L})/u;

function isSpelt(word: string): boolean {
  const lower = word.toLowerCase();
  if (/^[a-zªº]+$/.test(lower)) return true;
  if (ODD_CAPITAL.test(word)) return false;
  // No language in Latin letters puts four accents in a row.
  return SCRIPTS.test(word) || (!/[^a-z\u0307]{4}/.test(lower) && ALPHABETS.some((each) => each.test(lower)));
}

export function couldBeText(text: string): boolean {
  return !STRAY.test(text) && !MISPLACED.test(text) && (text.match(/\p{L}+/gu) ?? []).every(isSpelt);
}

/** Possible in Windows-1252, but more often a Mac's, DOS's or a neighbouring code page's letter. */
const DOUBTFUL = [
  /[šžýþð]|œ(?!u)|õ(?!e)|(?<!o)û(?![rl])|iæ(?!\p{L})/iu,
  /\p{L}[–—…•\u00a0]\p{Ll}|(?<![\p{L}\d])[–—]\p{Ll}|(?<!\p{L})[^\P{Ll}a-z]{2}/u,
  /\p{L}(?<!(?<!\p{L})[Odl])’(?!(s|t|d|m|ll|re|ve|clock)(?!\p{L}))\p{Ll}/u,
  /(?<!\p{L})[^\P{L}A-Za-z]{2,}(?!\p{L})|^[^A-Za-z\d]{2,}$/u,
];

export const isPlainlyWestern = (text: string): boolean =>
  couldBeText(text) && !DOUBTFUL.some((pattern) => pattern.test(text));
