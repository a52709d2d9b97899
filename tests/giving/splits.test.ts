import { expect, test } from "vitest";
import { importGifts } from "@/lib/imports/import-gifts";
import { overview } from "@/lib/books/reports/overview";
import { addDays } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { newBooks, readCsv, TODAY, YEAR } from "../support/books";
import { MONTHLY, newDonor } from "../support/client";
import { cli, mail, newOrg } from "../support/org";
import { churchAndSchool } from "../support/two-merchants";

const split = (amounts: Record<string, number>) => ({
  amount: Object.values(amounts).reduce((sum, amount) => sum + amount, 0),
  allocations: Object.entries(amounts).map(([fundId, amount]) => ({ fundId, amount })),
});
const cents = ({ allocations }, field = "amountCents") => allocations.map((part) => part[field]);
const byFund = async (org) =>
  (await overview(org.id, "production", YEAR)).funds.map(({ label, netCents, gifts }) => [
    label,
    netCents,
    gifts,
  ]);

test("one charge is shared among funds, with its fee and its refunds, in totals, receipt and export", async () => {
  const { org, funds, give, giftOf, receipt, page } = await newBooks();
  const donor = newDonor();
  const gift = await give({
    donor,
    coverFees: true,
    ...split({ [funds.roof]: 10, [funds.general]: 60, [funds.camp]: 30 }),
  });
  expect((await org.merchant.approved()).map((sale) => sale.cents)).toEqual([10_330]);
  expect([gift.fund.name, cents(gift), gift.notDeductibleCents]).toEqual([
    "General Fund",
    [1033, 6198, 3099],
    3099,
  ]);
  expect((await mail(donor.email, /receipt/)).text).toMatch(
    /Deductible contribution: \$72.31[^]*Roof \(\$10.33\), General Fund \(\$61.98\) and Camp \(\$30.99, Not tax-deductible\)/,
  );

  await org.api("POST", `/donations/${gift.id}/refunds`, { amountCents: 1001 });
  expect(cents(await giftOf(gift.id), "refundedCents")).toEqual([100, 601, 300]);
  expect(await byFund(org)).toEqual([
    ["General Fund", 5597, 1],
    ["Camp", 2799, 1],
    ["Roof", 933, 1],
  ]);
  expect((await overview(org.id, "production", YEAR)).year).toMatchObject({ netCents: 9329, gifts: 1 });
  expect(await receipt(gift.id)).toMatch(
    /Roof .* \$9.33 .* Total \$93.29 Less what is not deductible \$27.99 Deductible contributions \$65.30/,
  );
  const { stdout } = await cli("export", org.slug);
  expect(
    readCsv(stdout).map((row) => [row.Fund, row.Net, row["Fee Covered"], row["Not Deductible"]]),
  ).toEqual([
    ["Roof", "9.33", "0.33", "0.00"],
    ["General Fund", "55.97", "1.98", "0.00"],
    ["Camp", "27.99", "0.99", "27.99"],
  ]);
  expect(
    readCsv(await page(`/gifts/export?orgId=${org.id}&fund=${funds.roof}`)).map((row) => row.Net),
  ).toEqual(["9.33"]);

  const other = await newOrg({ gateway: false });
  await importGifts(other.actor, "America/New_York", Buffer.from(stdout), { dryRun: false });
  expect(await byFund(other)).toEqual(await byFund(org));
  expect((await other.gifts()).map(({ benefitCents }) => benefitCents)).toEqual([0]);
  const { data } = (await other.api("GET", "/funds")).body;
  expect(data.filter(({ deductible }) => !deductible).map(({ name }) => name)).toEqual(["Camp"]);
});

test("a wrong split is refused, naming the cause, and nothing is charged", async () => {
  const { org, funds, must } = await newBooks();
  const foreign = (await newBooks()).funds.roof;
  await must("setFundStateAction", { id: funds.camp, state: "closed" });
  const right = split({ [funds.general]: 5, [funds.roof]: 5 });
  for (const [wrong, error] of [
    [{ ...right, amount: 11 }, /add up to \$10.00, not to \$11.00/],
    [split({ [funds.general]: 9, [funds.camp]: 1 }), /not taking gifts/],
    [split({ [funds.general]: 9, [foreign]: 1 }), /not taking gifts/],
    [{ allocations: "all" }, /must be a list/],
    [{ allocations: [] }, /from 1 to 20/],
  ])
    expect(await org.give(wrong)).toMatchObject({
      status: 400,
      body: { error: expect.stringMatching(error) },
    });
  expect(await org.merchant.approved()).toEqual([]);

  const request = await org.request(right);
  const changed = { ...request, ...split({ [funds.general]: 6, [funds.roof]: 4 }) };
  const statuses = [];
  for (const body of [request, request, changed]) statuses.push((await org.donate(body)).status);
  expect([statuses, (await org.merchant.approved()).length]).toEqual([[200, 200, 409], 1]);
});

test("a split can't carry the school's money into the church's account", async () => {
  const { org, ids, give, sales } = await churchAndSchool();
  const general = await db().fund.findFirst({ where: { orgId: org.id, isDefault: true } });
  const { status, body } = await give(split({ [general.id]: 20, [ids.fund]: 5 }));
  expect([status, body.error, await sales()]).toEqual([
    400,
    expect.stringContaining("different accounts"),
    [0, 0],
  ]);
});

test.each([undefined, addDays(TODAY, 3)])(
  "renewals follow a split, through a new amount and new funds (start %s)",
  async (startDate) => {
    const { org, funds, must } = await newBooks();
    const { recurringGiftId: id } = (
      await org.give({ ...MONTHLY, startDate, ...split({ [funds.general]: 20, [funds.roof]: 10 }) })
    ).body;
    const renew = async () => {
      await org.merchant.control("clock", { days: 31 });
      await org.reconcile();
      return (await org.api("GET", "/donations")).body.data[0].allocations.map((part) => [
        part.fundId,
        part.amountCents,
      ]);
    };
    expect(await renew()).toEqual([
      [funds.general, 2000],
      [funds.roof, 1000],
    ]);
    await must("changeAction", { id, kind: "amount", amount: "100" });
    expect(cents((await org.api("GET", `/recurring-gifts/${id}`)).body)).toEqual([6667, 3333]);
    expect(await renew()).toEqual([
      [funds.general, 6667],
      [funds.roof, 3333],
    ]);
    await must("changeAction", {
      id,
      kind: "fund",
      fundId: funds.roof,
      share: "",
      fundId2: funds.camp,
      share2: "70",
    });
    expect(await renew()).toEqual([
      [funds.roof, 3000],
      [funds.camp, 7000],
    ]);
    await must("changeAction", { id, kind: "fund", fundId: funds.general });
    expect(await renew()).toEqual([[funds.general, 10_000]]);
  },
);
