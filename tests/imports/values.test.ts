import fc from "fast-check";
import { expect, test } from "vitest";
import { readDate } from "@/lib/imports/rows/read-date";
import { currencyIn, readCurrency, readMoney } from "@/lib/imports/rows/read-money";
import { readName } from "@/lib/imports/rows/read-name";
import { zoneIn } from "@/lib/imports/rows/zones";
import { addDays, dayIn, formatDay } from "@/lib/input/days";
import { formatDecimal, formatMoney } from "@/lib/input/money";

const context = { timeZone: "America/Chicago", today: "2060-01-01" };

test("any day reads back from each of its spellings", () => {
  fc.assert(
    fc.property(fc.nat(20_000), (count) => {
      const day = addDays("2000-01-01", count);
      const [year, month, date] = day.split("-");
      const name = formatDay(day).slice(0, 3);
      for (const typed of [
        day,
        `${day} 23:59`,
        `${month}/${date}/${year}`,
        `${+month}/${+date}/${year.slice(2)} 11:30 PM`,
        `${formatDay(day)} at 9:14 am`,
        `${+date}-${name.toUpperCase()}-${year.slice(2)}`,
        `Sunday, ${name}. ${+date}, ${year}`,
      ])
        expect(readDate(typed, context).value, typed).toBe(day);
    }),
  );
});

test("any moment, on any zone's clock, falls on the organization's day", () => {
  const zones = fc.constantFrom(
    "UTC",
    "America/Los_Angeles",
    "America/New_York",
    "Asia/Kolkata",
    "Pacific/Auckland",
  );
  fc.assert(
    fc.property(fc.integer({ min: 1.6e9, max: 2e9 }), zones, (seconds, timeZone) => {
      const moment = new Date(seconds * 1000);
      const clock = moment.toLocaleString("en-US", { timeZone });
      const labelled = moment.toLocaleString("en-US", { timeZone, timeZoneName: "short" });
      const days = [
        readDate(clock, context, timeZone),
        readDate(labelled, context),
        readDate(moment.toISOString(), context, timeZone),
        readDate(String(Math.min(seconds, 2e9 - 1)), context),
      ];
      expect(
        days.map(({ value }) => value),
        labelled,
      ).toEqual(Array(4).fill(dayIn(context.timeZone, moment)));
    }),
    { numRuns: 300 },
  );
  expect(readDate("2026-01-01", context, "UTC").value).toBe("2026-01-01");
});

test.each([
  ["Created (UTC)", "UTC"],
  ["created_utc", "UTC"],
  ["Date (EST)", "America/New_York"],
  ["Date (Pacific Time)", "America/Los_Angeles"],
  ["Date (Pacific/Auckland)", "Pacific/Auckland"],
  ["Time (GMT-8)", "GMT-8"],
  ["Date/Time", undefined],
  ["Last Gift Date", undefined],
  ["Date (mm/dd/yyyy)", undefined],
])("the heading %s names the zone %s", (heading, zone) => expect(zoneIn(heading)).toBe(zone));

test("any amount reads back with its sign", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 2e9 }), (cents) => {
      const [plain, money] = [formatDecimal(cents), formatMoney(cents)];
      for (const typed of [plain, money, `+ ${money}`, `${plain}00`, `${plain} USD`, plain.replace(".", ",")])
        expect([readMoney(typed).value, currencyIn(typed)], typed).toEqual([cents, undefined]);
      for (const typed of [
        `-${plain}`,
        `- ${money}`,
        `(${money})`,
        `$(${plain})`,
        `$-${plain}`,
        `${plain}-`,
        `−${plain}`,
      ])
        expect(readMoney(typed).value, typed).toBe(-cents);
    }),
  );
});

test("other currencies are told from dollars", () => {
  expect(["€5", "5,00 EUR", "CA$5", "£5", "cad 5", "US$5"].map(currencyIn)).toEqual([
    "€",
    "EUR",
    "CA$",
    "£",
    "CAD",
    undefined,
  ]);
  expect(["usd", "U.S. Dollar", "", "jpy", "Canadian Dollars", "Check"].map(readCurrency)).toEqual([
    "",
    "",
    "",
    "JPY",
    "CANADIAN DOLLARS",
    undefined,
  ]);
});

test.each([
  ["Young, Zoe", "Zoe", "Young"],
  ["Dr. Zoe Young, MD", "Zoe", "Young"],
  ["Young, Dr. Zoe, Ph.D.", "Zoe", "Young"],
  ["Al Diaz, Jr.", "Al", "Diaz Jr."],
  ["Diaz, Al Jr", "Al", "Diaz Jr"],
  ["Mrs. Al Diaz", "Mrs. Al", "Diaz"],
  ["Mr. and Mrs. Al Diaz", "Mr. and Mrs. Al", "Diaz"],
  ["Dr. Diaz", "Dr.", "Diaz"],
  ["Diaz, Al & Bea", "Al & Bea", "Diaz"],
  ["Anna van der Berg", "Anna", "van der Berg"],
  ["Van Tran", "Van", "Tran"],
  ["Ruth Church", "Ruth", "Church"],
  ["Smith, Jones & Co", "Smith, Jones & Co", "", true],
  ["Acme, Inc.", "Acme, Inc.", "", true],
  ["First Baptist Church", "First Baptist Church", "", true],
])("%s is %s / %s", (typed, firstName, lastName, isBusiness = false) =>
  expect(readName(typed)).toEqual({ firstName, lastName, isBusiness }),
);
