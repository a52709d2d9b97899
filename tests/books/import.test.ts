import { writeFileSync } from "node:fs";
import fc from "fast-check";
import iconv from "iconv-lite";
import { beforeAll, describe, expect, test } from "vitest";
import { importGifts } from "@/lib/books/imports/import-gifts";
import { readDate } from "@/lib/books/imports/read-date";
import { addDays } from "@/lib/input/days";
import { Refusal } from "@/lib/platform/refusal";
import { db } from "@/lib/platform/db";
import { cli, newOrg, stack } from "../support/org";

const ZONE = "America/New_York";
const PLAIN =
  'Date,Amount,Email,First Name,Last Name,Fund\n2025-01-02,"$1,000.00",Pat@Example.org,Pat,Núñez,Missions\n2025-12-31,25.50,,Sam,O’Neil,\n';
const run = (org, file, options = {}) =>
  importGifts(org.actor, ZONE, Buffer.from(file), { dryRun: false, ...options });
let org;
const preview = (file, options = {}) => run(org, file, { dryRun: true, ...options });
beforeAll(async () => void (org = await newOrg({ gateway: false })));

describe("a file is read the same", () => {
  test.each([
    ["plainly", PLAIN],
    ["with a byte-order mark and CRLF", `\uFEFF${PLAIN.replaceAll("\n", "\r\n")}`],
    ["in UTF-16 with a mark", iconv.encode(PLAIN, "utf16le", { addBOM: true })],
    ["in UTF-16BE without one", iconv.encode(PLAIN, "utf16be")],
    ["in Windows-1252", iconv.encode(PLAIN, "windows-1252")],
    [
      "with semicolons and decimal commas",
      "sep=;\nDate;Amount;Email;First Name;Last Name;Fund\n2025-01-02;1.000,00;pat@example.org;Pat;Núñez;Missions\n2025-12-31;25,50;;Sam;O’Neil;",
    ],
    ["with tabs", PLAIN.replace(/,(?!000)/g, "\t")],
    [
      "under a title, with empty rows and a total",
      `Giving report, 2025\n\n${PLAIN.replaceAll("\n", "\n,,,,,\n\n")}Total,"1,025.50"`,
    ],
    [
      "with other headings, in any case and order",
      'DONOR,gift_date,Designation,E-mail Address,Gift Amount (USD),Net\n"Núñez, Pat",1/2/2025,Missions,pat@example.org,1000,1\nSam O’Neil,"Dec 31, 2025",,,25.5,1',
    ],
  ])("%s", async (_, file) => {
    const result = await preview(file);
    expect([result.errors, result.imported, result.totalCents]).toEqual([[], 2, 102_550]);
    expect(result.preview.gifts).toMatchObject([
      { day: "2025-01-02", email: "pat@example.org", firstName: "Pat", lastName: "Núñez", fund: "Missions" },
      { day: "2025-12-31", email: null, firstName: "Sam", lastName: "O’Neil", fund: "" },
    ]);
  });
});

describe("a doubtful file says why", () => {
  test.each([
    ["Date,Name,Amount\n13/02/2025,A,5", 2, /day before the month/],
    ["Date,Name,Amount\n01.02.2025,A,5", 2, /day before the month/],
    ["Date,Name,Amount\n\n1/2/2025,A,1.000", 3, /two amounts/],
    ["Date,Name,Amount\n1/2/2025,A,$1,000.00", 2, /more cells/],
    ["Date,Amount,Name,Fund\n1/2/2025,$1,000.00,A,", 2, /more cells/],
    ["Date,Name,Amount\n45000,A,5", 2, /day number/],
    ["Date,Name,Amount\n2/30/2025,A,5", 2, /no such day/],
    ["Date,Name,Amount\n1/2/2099,A,5", 2, /future/],
    ["Date,Name,Amount\n1/2/2025,,5", 2, /email address or a name/],
    ["Date,Name,Amount\n1/2/2025,A,(5.00)", 2, /more than zero/],
    ["Date,Name,Amount,Status\n1/2/2025,A,5,disputed", 2, /disputed/],
    ["Date,Name\n1/2/2025,A", null, /No column holds an amount/],
    ["Date,Name,Amount,Amount\n1/2/2025,A,5,6", null, /Two columns/],
  ])("%j", async (file, row, message) =>
    expect((await preview(file)).errors).toEqual([{ row, message: expect.stringMatching(message) }]),
  );

  test.each([
    ["", /empty/],
    ["PK\x03\x04", /workbook/],
    ['Date,Name,Amount\n1/2/2025,"A,5\n', /never closed/],
  ])("%j is refused whole", (file, why) => expect(preview(file)).rejects.toThrow(why));

  test("and the date order can then be given", async () =>
    expect(
      (await preview("Date,Name,Amount\n01/02/2025,A,5", { dateOrder: "dmy" })).preview.gifts[0].day,
    ).toBe("2025-02-01"));
});

test("any day reads back from ISO and US spellings, and a time with a zone falls on the organization's day", () => {
  const context = { timeZone: ZONE, today: "2060-01-01" };
  fc.assert(
    fc.property(fc.nat(20_000), (count) => {
      const day = addDays("2000-01-01", count);
      const [year, month, date] = day.split("-");
      return [
        day,
        `${day} 23:59`,
        `${month}/${date}/${year}`,
        `${+month}/${+date}/${year.slice(2)} 11:30 PM`,
      ].every((typed) => readDate(typed, context).value === day);
    }),
  );
  expect(readDate("2026-01-01T04:30:00Z", context).value).toBe("2025-12-31");
});

test("arbitrary cells give a result or a refusal, never a crash", async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("1/2/2025", "5", '"', "\0", "\n")), {
        maxLength: 5,
      }),
      (cells) =>
        preview(`Date,Amount,Name,Note,Email\n${cells.join(",")}`).then(
          ({ errors, imported }) => errors.length === 0 || imported === 0,
          (error) => error instanceof Refusal,
        ),
    ),
    { numRuns: 150 },
  );
});

test("importing twice, even at once, adds nothing, yet equal gifts in one file are two", async () => {
  const own = await newOrg({ gateway: false });
  const file = `${PLAIN}2025-12-31,25.50,,Sam,O’Neil,\n`;
  const results = await Promise.all([run(own, file), run(own, file)]);
  expect(results.map(({ imported, skipped }) => [imported, skipped]).sort()).toEqual([
    [0, 3],
    [3, 0],
  ]);
  expect((await run(own, `${file}2025-12-31,25.50,,Sam,O’Neil,\n`)).imported).toBe(1);
  expect([(await own.gifts()).length, await db().donor.count({ where: { orgId: own.id } })]).toEqual([4, 2]);
});

test("a card number in a note is masked", async () => {
  expect(
    (await preview("Date,Name,Amount,Note\n1/2/2025,A,5,card 4111 1111 1111 1111")).preview.gifts[0].note,
  ).toBe("card ****1111");
});

test("the command is all or nothing, and a dry run stores nothing", async () => {
  const own = await newOrg({ gateway: false });
  const file = `${stack.dir}/import.csv`;
  writeFileSync(file, `${PLAIN}2025-01-03,ten,,A,B,\n`);
  const failed = await cli("import", own.slug, file, "--json");
  expect([failed.code, failed.json()]).toMatchObject([1, { imported: 0, errors: [{ row: 4 }] }]);
  writeFileSync(file, PLAIN);
  expect((await cli("import", own.slug, file, "--dry-run", "--json")).json()).toEqual({
    imported: 2,
    skipped: 0,
    totalCents: 102_550,
    errors: [],
  });
  expect([await own.gifts(), await db().fund.count({ where: { orgId: own.id } })]).toEqual([[], 1]);
});
