import { dayIn, parseDay, type Day } from "@/lib/input/days";
import { accept, reject, type Parsed } from "@/lib/input/parsed";

export type DateOrder = "mdy" | "dmy";

export interface DateContext {
  timeZone: string;
  today: Day;
  /** Unset: dates with slashes are American, and anything that suggests otherwise is an error. */
  order?: DateOrder;
}

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const TIME = /(?:T|,? +)\d\d?:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:[ap]m)?(?: *[A-Z]{2}T)?$/i;
const ZONED = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)$/i;
const ASK_FOR_ORDER = "Choose the date order (--date-order dmy or mdy).";

function fromParts(year: string, month: string | number, day: string, today: Day): Parsed<Day> {
  const century = year.length === 4 ? "" : `20${year}` > today.slice(0, 4) && year > "69" ? "19" : "20";
  return parseDay(`${century}${year}-${String(month).padStart(2, "0")}-${day.padStart(2, "0")}`);
}

function read(typed: string, { timeZone, today, order }: DateContext): Parsed<Day> {
  const [, isoDay, time, zone = ""] = ZONED.exec(typed) ?? [];
  if (isoDay) {
    const instant = new Date(
      `${isoDay}T${time}${/^[+-]/.test(zone) ? `${zone.slice(0, 3)}:${zone.slice(3).replace(":", "") || "00"}` : "Z"}`,
    );
    return parseDay(isoDay).ok && !Number.isNaN(instant.getTime())
      ? accept(dayIn(timeZone, instant))
      : reject(`There is no such time as ${typed}.`);
  }
  const text = typed.replace(TIME, "").replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i, "");
  const [, isoYear, isoMonth = "", dayOfMonth = ""] =
    /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text) ?? [];
  if (isoYear) return fromParts(isoYear, isoMonth, dayOfMonth, today);

  const [, first = "", separator, second = "", year] =
    /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/.exec(text) ?? [];
  if (year) {
    if (!order && (Number(first) > 12 || separator === "."))
      return reject(`"${typed}" seems to put the day before the month. ${ASK_FOR_ORDER}`);
    return order === "dmy" ? fromParts(year, second, first, today) : fromParts(year, first, second, today);
  }
  const named = (
    /^(?<month>[a-z]{3,9})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})$/i.exec(text) ??
    /^(?<day>\d\d?)(?:st|nd|rd|th)?[ -](?<month>[a-z]{3,9})\.?,?[ -](?<year>\d{4}|\d\d)$/i.exec(text)
  )?.groups;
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

/** A time with a zone falls on the organization's day; any other date is taken as written. */
export function readDate(typed: string, context: DateContext): Parsed<Day> {
  const day = read(typed.normalize("NFKC").trim(), context);
  return day.ok && day.value > context.today ? reject(`${day.value} is in the future.`) : day;
}
