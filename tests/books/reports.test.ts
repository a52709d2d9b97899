import { parse } from "csv-parse/sync";
import { extractText } from "unpdf";
import { beforeAll, describe, expect, test } from "vitest";
import { listGifts } from "@/lib/giving/gifts/list-gifts";
import { listDonors } from "@/lib/records/donors/list-donors";
import { importGifts } from "@/lib/imports/import-gifts";
import { dayIn } from "@/lib/input/days";
import { formatMoney, parseCents } from "@/lib/input/money";
import { db } from "@/lib/platform/db";
import { foldTotals, overview } from "@/lib/books/reports/overview";
import { CARDS, mailTo, MONTHLY, newDonor } from "../support/client";
import { APP, cli, gift, mailIsSent, newOrg, stack } from "../support/org";

const ZONE = "America/Los_Angeles";
const thisYear = Number(dayIn(ZONE).slice(0, 4));
const years = [thisYear - 1, thisYear, thisYear + 1];
const cents = (text: string) => parseCents(text).value;
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const pat = { ...newDonor(), firstName: "李 Núñez 김", lastName: "Иванов" };
let org, owner;

const exported = async (search = "") =>
  parse((await owner.get(`/dashboard/gifts/export?orgId=${org.id}&${search}`)).text, {
    columns: true,
    bom: true,
  });
const pdfText = async (route: string) => {
  const reply = await fetch(`${APP}${route}?orgId=${org.id}`, { headers: { Cookie: owner.cookie } });
  return (await extractText(new Uint8Array(await reply.arrayBuffer()), { mergePages: true })).text;
};
const statement = (donorId: string, year: number) =>
  pdfText(`/dashboard/donors/${donorId}/statements/${year}`);
const saveProfile = (change = {}) =>
  owner.act("saveProfileAction", {
    name: "Test Chapel",
    timeZone: ZONE,
    ein: "123456789",
    religiousWording: "on",
    ...change,
  });

beforeAll(async () => {
  org = await newOrg({ timeZone: ZONE });
  owner = await org.member();
  await saveProfile();
  await org.give({ donor: pat, amount: 999 });
  await org.configure({ paymentMode: "production" });
  await org.give({ donor: pat, amount: 100, coverFees: true });
  await org.give({ donor: pat, amount: 77, card: CARDS.noFunds });
  await org.give({
    donor: { ...newDonor(), firstName: "=1+1", lastName: "-2;=3" },
    note: "@SUM(A1)",
    amount: 12.34,
  });
  for (const amountCents of [1500, undefined])
    await org.api(
      "POST",
      `/donations/${(await org.give({ donor: pat, amount: 50 })).body.donationId}/refunds`,
      { amountCents },
    );
  await importGifts(
    org.actor,
    ZONE,
    Buffer.from(
      `Date,Amount,Email,Name,Fund\n6/1/${thisYear - 1},200,${pat.email},X,Roof\n1/1/${thisYear},40,,No Email,`,
    ),
    { dryRun: false },
  );
  const fundId = (await db().fund.findFirst({ where: { orgId: org.id, isDefault: true } })).id;
  const check = {
    firstName: "X",
    email: pat.email,
    date: `${thisYear}-01-01`,
    method: "check",
    fundId,
    formKey: "a",
  };
  for (const amount of ["60", "60"]) await owner.act("recordGiftAction", { ...check, amount });
  await owner.act("withdrawGiftAction", {
    id: (await owner.act("recordGiftAction", { ...check, amount: "600" })).redirect.split("/").at(-1),
  });

  // A renewal at 11:30 pm on 31 December in Los Angeles, when it is already January in UTC.
  await org.give({ ...MONTHLY, donor: pat, amount: 10 });
  await org.merchant.control("clock", { days: 33 });
  const [renewal] = await org.merchant.approved("RepeatSale");
  const row = {
    PnRef: renewal.pnRef,
    TransactionType: "RepeatSale",
    TransactionTimestamp: `${thisYear}-01-01T07:30:00Z`,
    CardDetail: { TotalAmount: 10, ResultCode: "0" },
  };
  await org.merchant.fault({ call: "report", status: 200, body: { Transactions: [row] } });
  await org.reconcile();
});

test("the overview, the export and the statements agree to the cent", async () => {
  const expected = [20_000 + 1000, 10_330 + 1234 + 3500 + 4000 + 6000 + 1000, 0];
  const donors = await db().donor.findMany({ where: { orgId: org.id } });
  for (const [index, year] of years.entries()) {
    const rows = await exported(`from=${year}-01-01&to=${year}-12-31`);
    const statements = await Promise.all(
      donors.map(async ({ id }) => cents(/Total (\S+)/.exec(await statement(id, year))[1])),
    );
    const before = await overview(org.id, "production", year);
    await foldTotals();
    expect(await overview(org.id, "production", year)).toEqual(before);
    const totals = [
      sum(rows.map((row) => cents(row.Net))),
      sum(statements),
      before.year.netCents,
      sum(before.months.map((each) => each.netCents)),
      sum(before.funds.map((each) => each.netCents)),
    ];
    expect(totals).toEqual(totals.map(() => expected[index]));
    expect((await owner.get(`/dashboard?year=${year}`)).text).toContain(formatMoney(expected[index]));
  }
  expect((await overview(org.id, "sandbox", thisYear)).year.netCents).toBe(99_900);
});

test("a date filter includes its last day", async () => {
  expect(
    (await exported(`from=${thisYear - 1}-12-31&to=${thisYear - 1}-12-31`)).map((row) => row.Source),
  ).toEqual(["renewal"]);
});

test("a statement and a receipt carry what the IRS asks, in the donor's own script", async () => {
  const partly = (await org.gifts()).find(({ refundedCents }) => refundedCents === 1500);
  for (const text of [
    await statement(partly.donorId, thisYear),
    await pdfText(`/dashboard/gifts/${partly.id}/receipt`),
  ]) {
    for (const words of [
      "Test Chapel",
      "EIN 12-3456789",
      "李 Núñez 김 Иванов",
      "$35.00",
      "after a refund of $15.00",
      "No goods or services were provided",
      "intangible religious benefits",
    ])
      expect(text).toContain(words);
  }
  expect(
    await pdfText(
      `/dashboard/gifts/${(await org.gifts()).find(({ mode }) => mode === "sandbox").id}/receipt`,
    ),
  ).toContain("not a tax receipt");
});

describe("the export", () => {
  test("opens in Excel, and no cell can run as a formula", async () => {
    const { stdout } = await cli("export", org.slug);
    expect(stdout).toMatch(/^\uFEFFDate,First Name,[^\n]*\r\n/);
    expect(stdout).toContain(`'=1+1,"'-2;=3"`);
    expect(
      parse(stdout, { bom: true })
        .flat()
        .filter((cell) => /^[=+\-@\t\r]/.test(cell)),
    ).toEqual([]);
  });

  test("imports into another organization with the same totals and names, and into its own as nothing", async () => {
    const file = Buffer.from((await owner.get(`/dashboard/gifts/export?orgId=${org.id}`)).text);
    const other = await newOrg({ gateway: false });
    expect((await importGifts(other.actor, ZONE, file, { dryRun: false })).errors).toEqual([]);
    for (const year of years)
      expect((await overview(other.id, "production", year)).funds).toEqual(
        (await overview(org.id, "production", year)).funds,
      );
    expect(await db().donor.count({ where: { orgId: other.id, firstName: "=1+1", lastName: "-2;=3" } })).toBe(
      1,
    );
    expect((await importGifts(org.actor, ZONE, file, { dryRun: false })).imported).toBe(0);
  });
});

test("search finds donors by the beginnings of words, whatever the case or accents, and gifts by donor or number", async () => {
  const donors = async (q) => (await listDonors(org.id, { q, mode: "production" }, {})).items.length;
  expect(await Promise.all(["nunez", "ИВАН 李", pat.email, "no em", "unez", "%"].map(donors))).toEqual([
    1, 1, 1, 1, 0, 0,
  ]);
  const amounts = async (filter) =>
    (await listGifts(org.id, { mode: "production", ...filter })).items.map(({ amountCents }) => amountCents);
  expect(
    await Promise.all(
      [{ q: "$12.34" }, { q: "9995" }, { q: "núñez", status: "declined" }, { q: "email" }].map(amounts),
    ),
  ).toEqual([[1234], [7700], [7700], [4000]]);
});

test("sending all statements again mails nobody twice", async () => {
  const send = () => owner.act("sendStatementsAction", { year: String(thisYear) });
  await Promise.all([send(), send()]);
  await mailIsSent();
  expect((await send()).message).toContain("already");
  const statements = (await mailTo(stack.dir, pat.email)).filter(({ subject }) => /statement/.test(subject));
  expect(statements.map(({ attachments }) => attachments[0].filename)).toEqual([`statement-${thisYear}.pdf`]);
  expect((await owner.get(`/dashboard/statements?year=${thisYear}`)).text.replaceAll("<!-- -->", "")).toMatch(
    // The shared installation has no mail server.
    /0 of 2 sent. 2 could not be sent[^]*No Email/,
  );
});

test("past gifts keep their days and totals when the time zone is changed", async () => {
  const { id } = (await org.gifts()).find(({ source }) => source === "renewal");
  const lastYear = async () => (await overview(org.id, "production", thisYear - 1)).year.netCents;
  const before = await lastYear();
  expect(await saveProfile({ timeZone: "America/New_York" })).toMatchObject({ ok: true });
  await org.reconcile();
  expect((await gift(id)).giftDate).toBe(`${thisYear - 1}-12-31`);
  expect(await lastYear()).toBe(before);
});
