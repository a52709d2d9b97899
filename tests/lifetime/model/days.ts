const DAY = 86_400_000;

export const daysApart = (from: string, to: string) => (Date.parse(to) - Date.parse(from)) / DAY;
export const monthOf = (day: string) => Number(day.slice(0, 4)) * 12 + Number(day.slice(5, 7));
export const addDays = (day: string, days: number) =>
  new Date(Date.parse(day) + days * DAY).toISOString().slice(0, 10);

const formats = new Map<string, Intl.DateTimeFormat>();

export function dayIn(timeZone: string, time: number): string {
  if (!formats.has(timeZone)) formats.set(timeZone, new Intl.DateTimeFormat("en-CA", { timeZone }));
  return formats.get(timeZone).format(time);
}

export const LONGEST_PERIOD_DAYS = {
  weekly: 7,
  biweekly: 14,
  twice_monthly: 24,
  monthly: 31,
  quarterly: 92,
  yearly: 366,
};
