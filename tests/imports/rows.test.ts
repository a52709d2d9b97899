import { beforeAll, describe, expect, test } from "vitest";
import { SKIPS } from "@/lib/imports/layout/words";
import { db } from "@/lib/platform/db";
import { newImporter, skips } from "../support/imports";

let shared;
beforeAll(async () => void (shared = await newImporter()));

/** A gift of $10, and a row of $7 that has `other` under `heading`. */
const pair = (heading, paid, other) =>
  `Date,Name,Amount,${heading}\n1/20/2025,Ann Lee,10,${paid}\n1/21/2025,Bo Kim,7,${other}`;

describe("what is not money received", () => {
  test.each([
    ["Status", "Paid", "FAILED", "failed"],
    ["Gift Status", "publish", "Pending Settlement", "pending"],
    ["Checkout Status", "Complete", "abandoned", "abandoned"],
    ["State", "succeeded", "canceled", "cancelled"],
    ["How it went", "Approved", "Declined", "failed"],
    ["Stage", "Closed Won", "Pledged", "pledge"],
    ["Status", "Completed", "Refunded", "undone"],
    ["Status,ACH Status", "Posted,Cleared", "Posted,Returned", "undone"],
    ["Status,Refund Status", "Paid,Failed", "Paid,Refunded", "undone"],
    ["Status,Refund Date (UTC)", "Succeeded,", "Succeeded,2025-02-01 10:00", "undone"],
    ["Donation Stage Name", "Posted", "Closed Lost", "failed"],
    ["Row is", "Gift", "Pledge", "pledge"],
    ["Refunded", "No", "Yes", "undone"],
    ["Test Mode", "0", "1", "test"],
    ["Mode", "Live", "Test", "test"],
    ["livemode", "true", "false", "test"],
    ["Type", "Pledge Payment", "Pledge", "pledge"],
    ["Gift Type", "One-time", "SoftCredit", "softCredit"],
    ["Credit Type", "Hard", "Soft Credit", "softCredit"],
    ["Payment Method", "Check", "Pledge", "pledge"],
    ["Type", "Recurring Donation Payment", "Recurring Donation", "pledge"],
    ["Transaction Type", "Wire Transfer", "Payout", "payout"],
    ["Type", "charge", "stripe_fee", "fee"],
    ["Fund", "Roof", "Batch Total", "total"],
  ])("%s: %s counts, and %s is skipped", async (heading, paid, other, skip) => {
    const result = await shared.preview(pair(heading, paid, other));
    expect([result.errors, result.totalCents, result.skipped, skips(result)]).toEqual([
      [],
      1000,
      1,
      { [SKIPS[skip]]: [3] },
    ]);
  });

  test.each([
    ["Marital Status", "Married", "Single"],
    ["Address Status", "Confirmed", "Unconfirmed"],
    ["Payout Status", "Paid", "Pending"],
    ["Note", "Pending", "Test"],
    ["Contact Type", "Household", "Organization"],
    ["Frequency", "Monthly", "One-time"],
    ["Method", "Check", "ACH Draft"],
    ["State", "OK", "OK"],
    ["Anonymous", "FALSE", "TRUE"],
    ["Type", "Check", "Recurring Donation"],
  ])("%s says nothing against a gift", async (...columns) =>
    expect((await shared.preview(pair(...columns))).totalCents).toBe(1700),
  );

  test.each(["Status", "Type", "Checkout Status"])(
    "an unknown %s is a question, asked once, with four answers",
    async (heading) => {
      const file = `${pair(heading, "", "Under review")}\n1/22/2025,Ann Lee,2,UNDER REVIEW`;
      expect(await shared.run(file)).toMatchObject({
        imported: 0,
        questions: [{ option: "treat", word: "Under review" }],
        errors: [{ row: 3, message: expect.stringContaining('--treat "Under review=gift"') }],
      });
      const answered = (answer) => shared.preview(file, { treat: { "under review": answer } });
      const results = await Promise.all(["gift", "payment", "refund", "skip"].map(answered));
      expect(results.map(({ totalCents, summary }) => [totalCents, summary.notDeductibleCents])).toEqual([
        [1900, 0],
        [1900, 900],
        [800, 0],
        [1000, 0],
      ]);
    },
  );

  test.each(["Transfer", "Scheduled", "Deposit", "Membership"])(
    "the type %s could mean either, and is asked about",
    async (word) =>
      expect((await shared.preview(pair("Type", "Check", word))).questions).toMatchObject([{ word }]),
  );

  test("an answer is for its own word alone", async () => {
    const result = await shared.preview(pair("Method,Status", ",Paid", ",?"), { treat: { "?": "skip" } });
    expect(skips(result)).toEqual({ [SKIPS.skip]: [3] });
  });

  test("a schedule is a question when its payments first show after many rows", async () => {
    const file = `Date,Name,Amount,Type\n${"1/20/2025,A,5,Recurring Gift\n".repeat(1100)}1/20/2025,A,5,Recurring Gift Payment`;
    expect((await shared.preview(file)).questions).toMatchObject([{ word: "Recurring Gift" }]);
    expect((await shared.preview(file, { treat: { "Recurring Gift": "skip" } })).totalCents).toBe(500);
  });

  test.each([
    ["Date,Name,Amount,Currency\n1/20/2025,A,10,usd\n1/20/2025,B,1.000,EUR", 1000, "EUR"],
    ["Date,Name,Amount\n1/20/2025,A,$10\n1/20/2025,B,£7", 1000, "£"],
    ["Gifts\nDate,Name,Amount (CAD)\n1/20/2025,B,7", 0, "CAD"],
    ["Currency,CAD\nDate,Name,Amount\n1/20/2025,B,$7", 0, "CAD"],
  ])("another currency is listed: %j", async (file, cents, currency) => {
    const result = await shared.preview(file);
    expect([result.totalCents, skips(result)]).toEqual([cents, { [`Not in US dollars (${currency})`]: [3] }]);
  });

  test("a row that repeats another, id and all, counts once", async () => {
    const rows = "1/20/2025,A,5,77\n".repeat(2);
    expect(skips(await shared.preview(`Date,Name,Amount,Transaction ID\n${rows}`))).toEqual({
      [SKIPS.repeat]: [3],
    });
    expect((await shared.preview(`Date,Name,Amount,ID\n${rows}`)).imported).toBe(2);
  });
});

test.each([
  ["Amount,Gross,Fee", "96.80,100,3.20", 10_000],
  ["Net,Fee", "96.80,-3.20", 10_000],
  ["Amount (tip),Amount (net),Amount (total)", "1,96.80,100", 10_000],
  ["Amount,Fee Covered,Fee,Net", "100,3.30,3.30,100", 10_330],
  ["Amount,Fee Covered,Fee,Net", "103.30,3.30,3.30,100", 10_330],
  ["Amount,Covered Fees,Total", "100,3.30,103.30", 10_330],
  ["Amount,Covered Fees", "103.30,Yes", 10_330],
  ["amount_cents", "10000", 10_000],
])("the gift is what the donor paid: %s", async (headings, cells, cents) =>
  expect((await shared.preview(`Date,Name,${headings}\n1/20/2025,A,${cells}`)).totalCents).toBe(cents),
);

test.each([
  ["Date (UTC)", "2026-01-01 02:30", "2025-12-31"],
  ["Date", "2026-01-01 02:30", "2026-01-01"],
  ["Date,Time (UTC)", "1/1/2026,2:30 AM", "2025-12-31"],
  ["Date,Time,Time Zone", "12/31/2025,22:30:00,PST", "2026-01-01"],
  ["Date,Time Zone", "2026-01-01 00:30,Eastern Time (US & Canada)", "2025-12-31"],
  ["Date (UTC),Date", "2026-01-01 02:30,2025-12-30", "2025-12-30"],
])("the day under %s of %s is %s", async (headings, cells, day) =>
  expect((await shared.preview(`Name,Amount,${headings}\nA,5,${cells}`)).preview.gifts[0].day).toBe(day),
);

describe("a refund", () => {
  const HEADINGS = "Date,Name,Amount,Fund,Type,Status,Transaction ID,Original Transaction ID";

  test("comes off the gift that it points at, wherever it stands, and only once", async () => {
    const books = await newImporter();
    const result = await books.must(`${HEADINGS}
      1/9/2026,,-15,,Refund,,r1,g1
      12/1/2025,Ann Lee,100,Roof,,Partially Refunded,g1
      12/2/2025,Ann Lee,15,Roof,,,g2
      12/3/2025,Bo Kim,30,Roof,,Refunded,g3
      12/4/2025,Bo Kim,30,,Refund,,r2,g3
      12/5/2025,Ann Lee,-8,,Refund,Failed,r3,g2
      12/6/2025,Cy Orr,-9,,Refund,,r4,g0`);
    expect(await books.gifts()).toEqual(["2025-12-01 Ann Lee: Roof 85", "2025-12-02 Ann Lee: Roof 15"]);
    expect(skips(result)).toEqual({ [SKIPS.undone]: [5, 6], [SKIPS.failed]: [7], [SKIPS.orphan]: [8] });
    expect([result.summary.years, await books.names()]).toEqual([
      [{ year: 2025, gifts: 2, cents: 10_000 }],
      ["Ann Lee"],
    ]);
  });

  test("that points nowhere comes off the donor's earlier gift to that fund, an equal one first", async () => {
    const books = await newImporter();
    await books.must(`${HEADINGS}
      1/20/2025,Ann Lee,25,Roof
      1/21/2025,Ann Lee,60,Roof
      1/22/2025,Ann Lee,25,Camp
      1/22/2025,Bo Kim,25,Roof
      1/23/2025,Ann Lee,(25.00),Roof,Refund
      1/24/2025,Ann Lee,25,Roof`);
    expect((await books.gifts()).map((gift) => gift.split(": ")[1])).toEqual([
      "Roof 0",
      "Roof 60",
      "Camp 25",
      "Roof 25",
      "Roof 25",
    ]);
  });

  test.each([
    ["1/20/2025,A,5,,,,g1\n1/21/2025,A,-6,,Refund,,r1,g1", /\$1\.00 more than was given/],
    ["1/20/2025,A,5,,,Partially refunded,g1", /nothing says by how much/],
    ["1/20/2025,A,5\n1/21/2025,A,-5", /negative amount/],
  ])("that is in doubt stops the import: %j", async (rows, message) =>
    expect((await shared.run(`${HEADINGS}\n${rows}`)).errors).toMatchObject([
      { message: expect.stringMatching(message) },
    ]),
  );

  test("in a later file reaches the earlier import's gift, once, and goes when that file is undone", async () => {
    const books = await newImporter();
    const net = async () => (await books.gifts()).map((gift) => Number(gift.split(" ").at(-1)));
    const first = "1/20/2025,Ann Lee,100,,,,g1\n1/21/2025,Bo Kim,50,,,,g2\n1/22/2025,Cy Orr,20,,,,g3";
    await books.must(`${HEADINGS}\n${first}`);
    const later = `${HEADINGS}\n2/20/2025,,-40,,Refund,,r1,g1\n1/21/2025,Bo Kim,50,,,Refunded,g2\n2/21/2025,Cy Orr,-5,,Refund`;
    const { importId, summary } = await books.must(later);
    expect([await net(), summary.notes]).toEqual([
      [60, 0, 15],
      ["Refunds of $95.00 come off 3 gifts from an earlier import."],
    ]);
    expect((await books.must(later)).importId).toBeNull();
    await books.must(`${HEADINGS},Refunded\n1/20/2025,Ann Lee,100,,,,g1,,40\n2/20/2025,,-40,,Refund,,r1,g1`);
    expect(await net()).toEqual([60, 0, 15]);
    await books.undo(importId);
    expect(await net()).toEqual([100, 50, 20]);
  });
});

describe("a gift is split", () => {
  test.each([
    ["over rows with one id", "Gift ID,Fund,Amount\n@9,Roof,60\n@9,Missions,40"],
    ["over rows with one check", "Method,Check #,Fund,Amount\n@Check,501,Roof,60\n@Check,501,Missions,40"],
    [
      "over rows that repeat its total",
      "Gift ID,Gift Amount,Fund,Split Amount\n@9,100,Roof,60\n@9,100,Missions,40",
    ],
    ["over a column for each fund", "Week,Roof,Missions,Flowers,Total\n@3,60,40,,100"],
    ["over such columns with no total", "Batch,Roof,Missions\n@3,60,40"],
    [
      "over numbered columns",
      "Total,Fund 1,Amount 1,Fund 2,Amount 2,Fund 3,Amount 3\n@100,Roof,60,Missions,40,,",
    ],
    [
      "over columns of which the first have no number",
      "Fund,Amount,Fund 2,Fund 2 Amount\n@Roof,60,Missions,40",
    ],
    ["within a cell", 'Amount,Funds\n@100,"Roof ($60.00), Missions ($40.00)"'],
  ])("%s", async (_, rest) => {
    const books = await newImporter();
    const file = `Date,Name,${rest.replaceAll("@", "1/20/2025,Ann Lee,")}`;
    await books.must(file);
    expect([await books.gifts(), (await books.must(file)).imported]).toEqual([
      ["2025-01-20 Ann Lee: Roof 60 + Missions 40"],
      0,
    ]);
  });

  test("only if its parts add up", async () =>
    expect(
      (await shared.preview("Date,Name,Tithe,Roof,Total\n1/20/2025,A,1,2,3\n1/20/2025,B,1,2,4")).errors,
    ).toEqual([{ row: 3, message: "Its funds add up to $3.00, not to $4.00." }]));
});

test("what is not deductible, and stock and goods, stay so", async () => {
  const books = await newImporter();
  const result = await books.must(`Date,Name,Amount,Campaign,Tax Deductible,Type,Memo
    1/20/2025,Ann Lee,90,Camp,No
    1/21/2025,Ann Lee,200,Gala,$140.00
    1/22/2025,Ann Lee,30,Gala,FALSE
    1/23/2025,Ann Lee,12,Gala,,Ticket
    1/24/2025,Ann Lee,5000,Gala,Yes,Stock,40 shares of ACME
    1/25/2025,Ann Lee,,Gala,,Gift-in-Kind,A piano`);
  expect([result.totalCents, result.summary.notDeductibleCents]).toEqual([33_200, 19_200]);
  const gifts = await db().donation.findMany({
    where: { orgId: books.org.id },
    include: { fund: true },
    orderBy: { giftDate: "asc" },
  });
  expect(
    gifts.map(({ fund, benefitCents, method, description }) => [
      fund.deductible,
      benefitCents,
      method,
      description,
    ]),
  ).toEqual([
    [false, 0, "other", ""],
    [true, 6000, "other", ""],
    [true, 3000, "other", ""],
    [true, 1200, "other", ""],
    [true, 0, "stock", "40 shares of ACME"],
    [true, 0, "goods", "A piano"],
  ]);
  expect(gifts[4].note).toContain("Valued at $5,000.00");
});
