import type { Address } from "@/lib/input/people";
import { fullName, parseEmail } from "@/lib/input/text";
import { NO, YES } from "../layout/words";
import { PLACEHOLDER, type Cells } from "./cells";
import { readAddress } from "./read-address";
import { isBusinessName, readName, type Name } from "./read-name";

export interface Giver extends Name {
  /** Equal for rows that are one person's, as far as the file can tell. Blank for an anonymous gift. */
  key: string;
  /** The old system's id for them. */
  id: string;
  envelope: number | null;
  email: string | null;
  phone: string;
  address: Address | null;
  /** The row says that it is nobody's, as against saying nothing. */
  saysAnonymous: boolean;
}

const NOBODY =
  /^(anon(ymous)?( (anonymous|donor|giver|gift|cash))?|loose( (cash|plate|offerings?|change|coins?))*|(plate|cash)( (offering|cash))?|un(known|identified|assigned)( (donor|giver))?|not specified|(not shared by donor ?)+)$/i;

/** Zeros and blanks are no id, and neither is what a spreadsheet has rounded to 4.8E+11. */
export function readId(typed: string): string {
  if (!/[1-9]/.test(typed) && typed.length < 8) return "";
  return /^\d[.,]?\d*e\+\d+$/i.test(typed) ? "" : typed.toLowerCase().replace(/^0+|[.,]0+$/g, "");
}

/** As the database's name_key(). */
const nameKey = (name: string): string =>
  name
    .normalize("NFD")
    .replace(/[\u0300-\u036f.'’]/g, "")
    .toLowerCase()
    .replace(/[\s,-]+/g, " ")
    .trim();

function nameOf(cells: Cells, heading: string): Name {
  const text = (typed: string, label: string): string =>
    /^(n\/a|-+)$/i.test(typed) ? "" : cells.text(typed, label);
  const [firstName, lastName] = [
    text(cells.get("firstName"), "the first name"),
    text(cells.get("lastName"), "the last name"),
  ];
  if (firstName && lastName) return { firstName, lastName, isBusiness: false };
  const typed = cells.get("name");
  const whole =
    text(YES.test(typed) === NO.test(typed) || typed.length === 1 ? typed : "", "the name") ||
    cells.text(heading, "the name");
  const company = cells.lenient("company", 200);
  if (whole)
    return whole === company && !/ household$/i.test(whole)
      ? { firstName: whole, lastName: "", isBusiness: true }
      : readName(whole);
  const single = firstName || lastName;
  if (single && !isBusinessName(single)) return { firstName, lastName, isBusiness: false };
  return { firstName: single || company, lastName: "", isBusiness: Boolean(single || company) };
}

/** `heading` is a name that stands alone above the donor's rows. */
export function readGiver(cells: Cells, heading = ""): Giver {
  const name = nameOf(cells, heading);
  const typedEmail = cells
    .get("email")
    .replace(/^(?:mailto:)?([^@]*@[^;,]*).*/is, "$1")
    .trim();
  const email =
    typedEmail && !PLACEHOLDER.test(typedEmail)
      ? cells.take<string | null>(parseEmail(typedEmail), null, `"${typedEmail.slice(0, 80)}": `)
      : null;
  const saysAnonymous = !email && NOBODY.test(fullName(name));
  const envelope = /^0*[1-9]\d{0,7}$/.test(cells.get("envelope")) ? Number(cells.get("envelope")) : null;
  const id = readId(cells.get("donorId")) || (envelope ? `envelope ${envelope}` : "");
  const known = `${email ?? ""} ${nameKey(fullName(name))}`.trim();
  return {
    firstName: saysAnonymous ? "" : name.firstName,
    lastName: saysAnonymous ? "" : name.lastName,
    isBusiness: name.isBusiness,
    key: saysAnonymous ? "" : id ? `#${id}` : known && `=${known}`,
    id: saysAnonymous ? "" : id,
    phone: cells.lenient("phone", 40),
    address: readAddress(cells),
    envelope,
    email,
    saysAnonymous,
  };
}
