import fc from "fast-check";
import { expect, test } from "vitest";
import { importGifts } from "@/lib/imports/import-gifts";
import { expectedCents } from "@/lib/books/reports/expected-recurring";
import { compare, describeChange, periodsSoFar } from "@/lib/books/reports/periods";
import { addDays, addMonths, daysBetween, formatAgo, weekdayOf } from "@/lib/input/days";
import { postGift } from "@/lib/ledger/post-gift";
import { db, transaction } from "@/lib/platform/db";
import { refreshSpans } from "@/lib/records/donors/spans";
import { MONTHLY, newDonor } from "../support/client";
import { newOrg } from "../support/org";
import { today } from "../support/recurring";

const load = (org, rows: string[]) =>
  importGifts(
    org.actor,
    "America/New_York",
    Buffer.from(`Date,Amount,Email,Name,Check Number\n${rows.join("\n")}`),
    { dryRun: false },
  );

test("a week is set against the same weekdays, and a month and year against the same dates", () => {
  fc.assert(
    fc.property(fc.nat(4000), (days) => {
      const day = addDays("2023-01-01", days);
      const { week, month, year } = periodsSoFar(day);
      expect([weekdayOf(week.now[0]), week.before.map(weekdayOf)]).toEqual([0, [0, weekdayOf(day)]]);
      for (const { now, before } of [week, month, year]) {
        expect([now[1], now[0] <= day]).toEqual([day, true]);
        expect(Math.abs(daysBetween(...now) - daysBetween(...before))).toBeLessThanOrEqual(1);
        expect(Math.abs(daysBetween(before[1], day) - 365)).toBeLessThanOrEqual(1);
      }
    }),
    { seed: 1 },
  );
  expect(periodsSoFar("2024-02-29").month.before).toEqual(["2023-02-01", "2023-02-28"]);
});

test("each period counts its first and last day, and last year only up to the same time", async () => {
  const org = await newOrg({ mode: "production" });
  const gifts = {
    "2024-03-13": 1,
    "2024-03-10": 2,
    "2024-03-09": 4,
    "2024-02-29": 8,
    "2024-03-14": 16,
    "2023-03-12": 32,
    "2023-03-15": 64,
    "2023-01-01": 128,
    "2023-03-16": 256,
  };
  await load(
    org,
    Object.entries(gifts).map(([day, dollars]) => `${day},${dollars},a@example.org,A,`),
  );
  const compared = await Promise.all(
    Object.values(periodsSoFar("2024-03-13")).map((days) => compare(org.id, "production", days)),
  );
  expect(compared.map((each) => [each.netCents / 100, each.beforeCents / 100, describeChange(each)])).toEqual(
    [
      [3, 96, "Down 97%"],
      [7, 32, "Down 78%"],
      [15, 160, "Down 91%"],
    ],
  );
});

test("expected giving counts each charge that is due, and nothing paused", async () => {
  const org = await newOrg();
  const plans = [
    ["weekly", 10, "2030-01-01"],
    ["monthly", 200, "2030-02-01"],
    ["yearly", 3000, "2030-02-02"],
    ["weekly", 7, null],
  ];
  for (const [frequency, amount, nextChargeDate] of plans) {
    const { recurringGiftId: id } = (await org.give({ ...MONTHLY, frequency, amount })).body;
    await (nextChargeDate
      ? db().recurringGift.update({ where: { id }, data: { nextChargeDate } })
      : org.api("POST", `/recurring-gifts/${id}/pause`));
  }
  expect(await expectedCents(org.id, "sandbox", "2030-01-01", "2030-02-01")).toBe(24_000);
});

test("new and lapsed donors are counted and listed, and follow a refund", async () => {
  const org = await newOrg({ mode: "production" });
  const owner = await org.member();
  const monthsAgo = {
    lapsed: [14, 4],
    returned: [14, 4],
    once: [5],
    steady: [9, 1],
    longgone: [30, 16],
    yearly: [20],
  };
  await load(
    org,
    Object.entries(monthsAgo).flatMap(([name, list]) =>
      list.map((ago) => `${addMonths(today(), -ago)},10,${name}@example.org,${name},`),
    ),
  );
  const give = async (name: string, more = {}) =>
    (await org.give({ donor: { ...newDonor(), email: `${name}@example.org` }, ...more })).body.donationId;
  await give("fresh");
  const comeback = await give("returned");
  const first = await give("yearly", { ...MONTHLY, frequency: "yearly" });
  await db().donation.update({ where: { id: first }, data: { giftDate: addMonths(today(), -8) } });
  await transaction((tx) => postGift(tx, first));
  const listed = async (group: string) => {
    await refreshSpans();
    const { text } = await owner.get(`/dashboard/donors?show=${group}`);
    return [...text.matchAll(/class="block">(\w+)@/g)].map(([, name]) => name).sort();
  };
  expect([await listed("new"), await listed("lapsed")]).toEqual([["fresh"], ["lapsed"]]);
  await org.api("POST", `/donations/${comeback}/refunds`);
  expect(await listed("lapsed")).toEqual(["lapsed", "returned"]);
  expect((await owner.get("/dashboard")).text.replaceAll("<!-- -->", "")).toMatch(/>1 new<.*>2 lapsed</);
});

test("one search finds a donor, a gift, a check and a phone number, of this organization alone", async () => {
  const [org, other] = [await newOrg(), await newOrg()];
  const [owner, outsider] = [await org.member("viewer"), await other.member()];
  const donor = { ...newDonor(), firstName: "Zoë", phone: "+1 (770) 555-0123 x45" };
  await org.give({ donor, amount: "61.25" });
  await org.give({ donor: { ...donor, phone: "404.555.0199" } });
  await load(org, ["2024-01-07,30,,Carl Check,20417", "2024-01-07,30,,Mona Order,MO-77"]);
  async function finds(member, q: string) {
    const { text } = await member.get(`/dashboard/search?q=${encodeURIComponent(q)}`);
    return ["Zoë", "Carl", "Mona"].filter((name) => text.includes(`>${name} `));
  }
  for (const [name, queries] of Object.entries({
    Zoë: ["zoe", donor.email, "$61.25", "7705550123", "555-0123", "+1 404 555 0199"],
    Carl: ["20417", "#20417", "check 20417"],
    Mona: ["MO-77"],
  }))
    for (const q of queries)
      expect([await finds(owner, q), await finds(outsider, q)], q).toEqual([[name], []]);
  for (const q of ["%", "555-0124", "';--"]) expect(await finds(owner, q), q).toEqual([]);
  expect((await owner.get(`/dashboard/search?q=${"x".repeat(101)}`)).text).toContain("too long");
});

test("only a page of test gifts says that they are", async () => {
  const org = await newOrg();
  const owner = await org.member();
  const fundId = (await db().fund.findFirst({ where: { orgId: org.id } })).id;
  const check = { firstName: "X", amount: "5", date: today(), method: "check", fundId, formKey: "a" };
  const { redirect } = await owner.act("recordGiftAction", check);
  const says = async (route: string) => (await owner.get(route)).text.includes("These are test gifts");
  for (const page of ["", "/gifts", "/recurring", "/donors"])
    expect(await says(`/dashboard${page}`), page).toBe(true);
  for (const page of [
    "/gifts/new",
    "/import",
    "/statements",
    "/search?q=x",
    redirect.replace("/dashboard", ""),
  ])
    expect(await says(`/dashboard${page}`), page).toBe(false);
});

test("the gateway's page says in a line whether it works", async () => {
  const org = await newOrg();
  const owner = await org.member();
  const verdict = async () =>
    /<h2>([^]*?)<\/h2>/.exec((await owner.get("/dashboard/gateway")).text)[1].replaceAll("<!-- -->", "");
  expect(await verdict()).toBe("Working; no gift in the last 90 days");
  const { donationId: id } = (await org.give()).body;
  await db().donation.update({ where: { id }, data: { gaveAt: new Date(Date.now() - 3 * 3_600_000) } });
  await owner.act("switchGivingAction", { to: "off" });
  expect(await verdict()).toBe("Switched off; last gift 3 hours ago");
  await org.configure({ password: "wrong" });
  expect(await verdict()).toMatch(/^Not working/);
  expect([59, 180, 172_800].map((seconds) => formatAgo(new Date(0), new Date(seconds * 1000)))).toEqual([
    "a moment ago",
    "3 minutes ago",
    "2 days ago",
  ]);
});

test("a test gift leaves the first steps standing until the details are in, and a live one ends them", async () => {
  const [trying, live] = [await newOrg(), await newOrg({ mode: "production" })];
  const showsSteps = async (org) =>
    (await (await org.member()).get("/dashboard")).text.includes("Steps to your first gift");
  await Promise.all([trying.give(), live.give()]);
  expect([await showsSteps(trying), await showsSteps(live)]).toEqual([true, false]);
  await db().organization.update({ where: { id: trying.id }, data: { ein: "00-0000000", story: "Ours." } });
  expect(await showsSteps(trying)).toBe(false);
});
