import { expect, test } from "vitest";
import { queueWeeklySummaries, summarizedSunday } from "@/lib/auth/notices";
import { importGifts } from "@/lib/imports/import-gifts";
import { addDays } from "@/lib/input/days";
import { compose } from "@/lib/messages/letters/compose";
import { db } from "@/lib/platform/db";
import { CARDS, mailTo, MONTHLY } from "../support/client";
import { mail, mailIsSent, newOrg, stack } from "../support/org";
import { today } from "../support/recurring";

async function reader(org, choices: object) {
  const member = await org.member("viewer");
  expect((await member.act("saveNoticesAction", { gifts: "none", ...choices })).ok).toBe(true);
  const subjects = async () =>
    (await mailIsSent(), await mailTo(stack.dir, member.email)).map(({ subject }) => subject).sort();
  return { ...member, subjects };
}

test("each member hears once of what they chose, and of nothing else", async () => {
  const org = await newOrg({ mode: "production" });
  const readers = [];
  for (const choices of [
    {},
    { gifts: "all" },
    { gifts: "large", largeFrom: "500" },
    { notifyRecurring: "on" },
  ])
    readers.push(await reader(org, choices));
  expect((await readers[0].act("saveNoticesAction", { gifts: "large", largeFrom: "" })).fieldErrors).toEqual({
    largeFrom: "Enter an amount.",
  });

  const request = await org.request({ amount: 500, note: "<b>For Sam</b>" });
  for (let times = 0; times < 2; times++) await org.donate(request);
  await org.give({ amount: 900, card: CARDS.noFunds });
  const fundId = (await db().fund.findFirst({ where: { orgId: org.id } })).id;
  await (
    await org.member()
  ).act("recordGiftAction", {
    firstName: "X",
    amount: "999",
    date: today(),
    method: "cash",
    fundId,
    formKey: "a",
  });
  const { recurringGiftId } = (await org.give({ ...MONTHLY, amount: "499.99", card: CARDS.renewalsFail }))
    .body;
  await org.merchant.control("clock", { days: 33 });
  await org.reconcile();
  await org.api("POST", `/recurring-gifts/${recurringGiftId}/cancel`);

  const [small, large] = ["$499.99", "$500.00"].map((amount) => `Test Donor gave ${amount} to Test Chapel`);
  expect(await Promise.all(readers.map(({ subjects }) => subjects()))).toEqual([
    [],
    [small, large],
    [large],
    ["is being declined", "was cancelled"].map(
      (news) => `Test Donor’s recurring gift to Test Chapel ${news}`,
    ),
  ]);
  expect((await mail(readers[2].email, /gave/)).html).toContain("&lt;b&gt;For Sam");
});

test("the weekly summary goes once, with Monday to Sunday, and not to somebody who has left", async () => {
  const org = await newOrg({ mode: "production" });
  const member = await reader(org, { notifyWeekly: "on" });
  const sunday = summarizedSunday("America/New_York");
  const rows = [
    [0, 10],
    [-6, 20],
    [-7, 400],
    [-364, 15],
  ].map(([days, dollars]) => `${addDays(sunday, days)},${dollars},A`);
  await importGifts(org.actor, "America/New_York", Buffer.from(`Date,Amount,Name\n${rows.join("\n")}`), {
    dryRun: false,
  });
  for (let times = 0; times < 2; times++) await queueWeeklySummaries().then(mailIsSent);
  expect(await member.subjects()).toEqual(["Last week at Test Chapel: $30.00"]);
  expect((await mail(member.email, /Last week/)).text).toContain("The week: $30.00, up 100% on last year");

  const { letter } = await db().message.findFirst({ where: { recipient: member.email } });
  await db().membership.deleteMany({ where: { orgId: org.id } });
  expect(await compose(letter)).toBeNull();
});

test.each([
  ["2028-03-13T10:59:00Z", "America/New_York", "2028-03-05"],
  ["2028-03-13T11:00:00Z", "America/New_York", "2028-03-12"],
  ["2028-03-12T21:00:00Z", "Pacific/Guam", "2028-03-12"],
  ["2028-03-20T03:00:00Z", "America/New_York", "2028-03-12"],
])("at %s in %s, the week to sum up ends on %s", (instant, zone, sunday) =>
  expect(summarizedSunday(zone, new Date(instant))).toBe(sunday),
);
