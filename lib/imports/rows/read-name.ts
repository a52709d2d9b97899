export interface Name {
  firstName: string;
  lastName: string;
  isBusiness: boolean;
}

const BUSINESS =
  /\b(inc|incorporated|l\.?l\.?[cp]|pllc|ltd|corp|corporation|company|foundation|ministries|associates|association|charitable|partners|services|enterprises|university|society|& (co|sons?))\b|\S+ \S+ .*\b(co|church|bank|trust|fund|group|club|school|chapel|fellowship|p\.?c)\.?$|^(the|estate of) .+ (of|&|and) /i;
/** "Mrs." stays, since it may be all that tells her from her husband. */
const TITLE =
  /^(?:(?:the )?(?:mr|ms|miss|mx|dr|rev|revd|reverend|pastor|fr|prof|hon|deacon)\.? +(?!(?:and|&) ))+/i;
const DEGREE =
  /(?:, *(?:m\.?d|ph\.? ?d|d\.?d\.?s|d\.?m\.?d|d\.?v\.?m|ed\.?d|d\.? ?min|m\.? ?div|r\.?n|cpa|esq|mba)\.?)+$/i;
const GENERATION = /,? +((?:jr|sr|ii|iii|iv)\.?)$/i;
const PARTICLE = /^(van|von|der|den|de|del|della|di|da|dos|du|la|le|ten|ter|bin|st\.?)$/i;

export const isBusinessName = (name: string): boolean => BUSINESS.test(name);

/** A whole name as a first and a last, without titles and degrees. A business keeps its name as it is. */
export function readName(typed: string): Name {
  const name = typed.replace(/\s+/g, " ");
  if (isBusinessName(name)) return { firstName: name, lastName: "", isBusiness: true };
  const bare = name.replace(DEGREE, "");
  const [, generation] = GENERATION.exec(bare) ?? [];
  const parts = bare.replace(GENERATION, "").split(/ *, */).filter(Boolean);
  const person = (firstName: string, lastName: string): Name => ({
    firstName: `${firstName} `.replace(TITLE, "").trim() || firstName,
    lastName: [lastName, generation].filter(Boolean).join(" "),
    isBusiness: false,
  });
  const [whole = "", given, extra] = parts;
  if (extra) return { firstName: name, lastName: "", isBusiness: false };
  if (given) return person(given, whole);
  const untitled = whole.replace(TITLE, "");
  const words = (untitled.includes(" ") ? untitled : whole).split(" ");
  let at = Math.max(1, words.length - 1);
  while (at > 1 && PARTICLE.test(words[at - 1] ?? "")) at -= 1;
  return person(words.slice(0, at).join(" "), words.slice(at).join(" "));
}
