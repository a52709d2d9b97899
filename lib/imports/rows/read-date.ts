import { dayIn, parseDay, type Day } from "@/lib/input/days";
import { accept, reject, type Parsed } from "@/lib/input/parsed";
import { dayAtHome } from "./zones";

export type DateOrder = "mdy" | "dmy";

export interface DateContext {
  timeZone: string;
  today: Day;
  /** Unset: dates with slashes are American, and anything that suggests otherwise is an error. */
  order?: DateOrder;
}

export const DAY_FIRST = "seems to put the day before the month.";

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const CLOCK =
  /(?:T|,? +(?:(?:at|@|-) +)?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? *(?:([ap])\.?m\b\.?)? *(.*)$/i;
const NAMED = [
  /^(?<month>[a-z]{3,9})\.?[ /-](?<day>\d\d?)(?:st|nd|rd|th)?(?:, *|[ /-])(?<year>\d{4}|\d\d)$/i,
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?(?: of)?[ /-]?(?<month>[a-z]{3,9})\.?,?[ /-]?(?<year>\d{4}|\d\d)$/i,
  /^(?<year>\d{4})[ /-](?<month>[a-z]{3,9})[ /-](?<day>\d\d?)$/i,
];

function fromParts(year: string, month: string | number, day: string, today: Day): Parsed<Day> {
  const century = year.length === 4 ? "" : `20${year}` > today.slice(0, 4) && year > "69" ? "19" : "20";
  return parseDay(`${century}${year}-${String(month).padStart(2, "0")}-${day.padStart(2, "0")}`);
}

function readDay(typed: string, { today, order }: DateContext): Parsed<Day> {
  const text = typed.replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i, "").replace(/ +/g, " ");
  const [, isoYear, isoMonth = "", dayOfMonth = ""] =
    /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text) ?? [];
  if (isoYear) return fromParts(isoYear, isoMonth, dayOfMonth, today);

  const [, first = "", separator, second = "", year] =
    /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/.exec(text) ?? [];
  if (year) {
    if (!order && (Number(first) > 12 || separator === ".")) return reject(`"${typed}" ${DAY_FIRST}`);
    return order === "dmy" ? fromParts(year, second, first, today) : fromParts(year, first, second, today);
  }
  const named = NAMED.map((pattern) => pattern.exec(text)?.groups).find(Boolean);
  const month = MONTHS.indexOf(named?.month?.slice(0, 3).toLowerCase() ?? "") + 1;
  if (named?.year && named.day && month) return fromParts(named.year, month, named.day, today);
  if (/^\d{5}(\.\d+)?$/.test(text))
    return reject(
      `"${typed}" looks like a spreadsheet’s day number. Format the column as dates, and save again.`,
    );
  return reject(
    typed ? `"${typed.slice(0, 40)}" is not a date like 2030-01-31 or 1/31/2030.` : "The date is missing.",
  );
}

function read(typed: string, context: DateContext, fileZone = ""): Parsed<Day> {
  if (/^1\d{9}$/.test(typed)) return accept(dayIn(context.timeZone, new Date(Number(typed) * 1000)));
  const clock = CLOCK.exec(typed);
  const day = readDay(typed.slice(0, clock?.index), context);
  const [, hours = "", minutes = "", seconds = "0", half, ownZone] = clock ?? [];
  const zone = ownZone || fileZone;
  if (!day.ok || !clock || !zone) return day;
  if (Number(hours) > 23 || Number(minutes) > 59) return reject(`There is no such time as ${typed}.`);
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const shown = Date.parse(day.value) + ((hour * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  const atHome = dayAtHome(shown, zone, context.timeZone);
  return atHome ? accept(atHome) : reject(`"${zone.slice(0, 40)}" is not a time zone that Almoner knows.`);
}

/** A time with a zone, its own or the file's, falls on the organization's day. Any other date is taken as written. */
export function readDate(typed: string, context: DateContext, zone?: string): Parsed<Day> {
  if (typed.length > 100) return reject(`"${typed.slice(0, 40)}…" is not a date.`);
  const day = read(typed.normalize("NFKC").trim(), context, zone);
  return day.ok && day.value > context.today ? reject(`${day.value} is in the future.`) : day;
}
