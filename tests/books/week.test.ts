import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { flagOpenBatches } from "@/lib/books/batches/batches";
import { addDays } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { newBooks, readCsv, TODAY } from "../support/books";
import { MONTHLY } from "../support/client";
import { cli, mailIsSent } from "../support/org";

const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000);
const summary = ({ grossCents, unmatchedCents, funds }) => [
  grossCents,
  unmatchedCents,
  Object.fromEntries(funds.map((fund) => [fund.name, fund.amountCents])),
];

describe("a batch", () => {
  test("counts nowhere until it balances and is committed, and then once", async () => {
    const { org, funds, must, count, deposits, donors } = await newBooks();
    const counter = await org.member("counter");
    const line = {
      lineId: randomUUID(),
      donorId: randomUUID(),
      newDonor: "Zoe Young",
      amount: "30",
      reference: "101",
      fundId: funds.general,
      fundId2: funds.roof,
      share2: "5",
    };
    const id = await count([line, { amount: "12.50" }], { commit: false, member: counter });
    await must("saveLineAction", { id, ...line }, counter);
    const extra = { id, lineId: randomUUID(), amount: "1", fundId: funds.general };
    await must("saveLineAction", extra, counter);
    expect((await counter.act("commitBatchAction", { id })).message).toContain(
      "add up to $43.50, and $42.50 is expected",
    );
    expect(await org.gifts()).toEqual([]);

    await must("removeLineAction", extra, counter);
    await Promise.all([1, 2, 3].map(() => must("commitBatchAction", { id }, counter)));
    expect((await counter.act("saveLineAction", extra)).status).toBe(409);
    expect(
      (await org.gifts()).map(({ method, donorId, amountCents }) => [method, donorId, amountCents]).sort(),
    ).toEqual([
      ["cash", null, 1250],
      ["check", line.donorId, 3000],
    ]);
    expect([(await deposits()).map(summary), await donors()]).toMatchObject([
      [[4250, 0, { "General Fund": 3750, Roof: 500 }]],
      [{ lastName: "Young" }],
    ]);
    const found = (await counter.get(`/dashboard/donors/find?orgId=${org.id}&q=you`)).body.donors;
    expect(found).toEqual([
      { id: line.donorId, name: "Zoe Young", detail: "", usualFunds: [funds.general, funds.roof] },
    ]);
  });

  test("is flagged after a week open, and is hidden from a counter a week after its commit", async () => {
    const { org, must, count, kinds } = await newBooks();
    const counter = await org.member("counter");
    const id = await count([{ amount: "5" }], { commit: false });
    await flagOpenBatches();
    expect(await kinds()).toEqual([]);
    await db().batch.update({ where: { id }, data: { createdAt: daysAgo(8) } });
    await flagOpenBatches();
    expect(await kinds()).toEqual(["batch_open"]);
    await must("commitBatchAction", { id });
    expect([await kinds(), (await counter.get(`/dashboard/batches/${id}`)).status]).toEqual([[], 200]);
    await db().batch.update({ where: { id }, data: { committedAt: daysAgo(8) } });
    expect((await counter.get(`/dashboard/batches/${id}`)).status).toBe(404);
  });

  test("follows a merge of its donor, and a member who becomes a counter hears of no more gifts", async () => {
    const { org, record, count, must, give } = await newBooks();
    const [from, into] = [
      (await record({ firstName: "A" })).donor.id,
      (await record({ firstName: "B" })).donor.id,
    ];
    const id = await count([{ donorId: from, amount: "5" }], { commit: false });
    await must("mergeDonorsAction", { id: from, donorId: into });
    await must("commitBatchAction", { id });
    expect((await org.gifts()).map(({ donorId }) => donorId)).toEqual([into, into, into]);

    const member = await org.member("finance");
    await must("saveNoticesAction", { gifts: "all" }, member);
    await must("changeRoleAction", { email: member.email, role: "counter" });
    await give();
    await mailIsSent();
    expect(await db().message.count({ where: { recipient: member.email } })).toBe(0);
  });
});

describe("a correction", () => {
  test("needs a reason, is in the history and the audit log, and can't change what a card was charged", async () => {
    const { org, owner, funds, form, give, record, must, giftOf } = await newBooks();
    const check = await record({ firstName: "Ann", amount: "100" });
    const card = await give();
    const change = form({
      id: check.id,
      donorId: card.donor.id,
      amount: "10",
      date: addDays(TODAY, -400),
      fundId: funds.roof,
    });
    expect((await owner.act("correctGiftAction", change)).fieldErrors).toEqual({
      reason: "Enter the reason.",
    });
    expect(
      (await owner.act("correctGiftAction", { ...change, date: addDays(TODAY, 2), reason: "x" })).status,
    ).toBe(400);
    await must("correctGiftAction", { ...change, reason: "Misread" });
    expect((await org.api("GET", `/donations?to=${change.date}`)).body.data).toMatchObject([
      { amountCents: 1000, donor: card.donor, fund: { name: "Roof" } },
    ]);
    const words =
      /donor was changed from Ann to Test Donor.*\$100.00 to \$10.00.*General Fund to Roof. Reason: Misread/;
    expect(
      (
        await db().giftEvent.findFirst({
          where: { donationId: check.id, type: "donation.corrected", actor: owner.email },
        })
      ).detail,
    ).toMatch(words);
    expect(
      (await db().auditEntry.findFirst({ where: { orgId: org.id, action: "Corrected a gift" } })).detail,
    ).toMatch(words);

    await must("correctGiftAction", { ...change, id: card.id, donorId: "", reason: "Asked" });
    expect(await giftOf(card.id)).toMatchObject({
      amountCents: 2500,
      date: card.date,
      fund: { name: "Roof" },
    });
    for (const name of ["withdrawGiftAction", "bounceCheckAction"])
      expect((await owner.act(name, { id: card.id, reason: "x", returnedOn: TODAY })).status).toBe(409);
  });

  test("that unbalances a deposit is flagged until the deposit is put right", async () => {
    const { org, form, must, count, record, deposits, kinds } = await newBooks();
    const depositId = await count([{ amount: "100", reference: "1" }, { amount: "20" }]);
    const [cash, check] = (await org.gifts()).sort((a, b) => a.amountCents - b.amountCents);
    await must(
      "correctGiftAction",
      form({ id: check.id, amount: "70", reference: "1", reason: "Two checks" }),
    );
    expect([(await deposits()).map(summary), await kinds()]).toEqual([
      [[12_000, 3000, { "General Fund": 9000 }]],
      ["deposit_unmatched"],
    ]);
    await record({ depositId, firstName: "Missed", amount: "30" });
    expect(await kinds()).toEqual([]);
    await must("withdrawGiftAction", { id: cash.id, reason: "Counted twice" });
    expect(await kinds()).toEqual(["deposit_unmatched"]);
    await must("correctDepositAction", {
      id: depositId,
      date: TODAY,
      total: "100",
      reason: "The bank agrees",
    });
    expect([(await deposits()).map(summary), await kinds()]).toEqual([
      [[10_000, 0, { "General Fund": 10_000 }]],
      [],
    ]);
  });

  test("a bounced check stays in its deposit, and leaves the bank as a line of its own", async () => {
    const { owner, must, record, deposits, kinds, giftOf } = await newBooks();
    const { id } = await record({ firstName: "Ann", amount: "40", date: addDays(TODAY, -5) });
    await must("depositGiftsAction", { [id]: "on", date: addDays(TODAY, -4) });
    expect((await owner.act("depositGiftsAction", { [id]: "on", date: TODAY })).status).toBe(409);
    const bounce = () => owner.act("bounceCheckAction", { id, returnedOn: TODAY, reason: "No funds" });
    expect((await Promise.all([bounce(), bounce()])).map(({ ok }) => ok).sort()).toEqual([false, true]);
    expect([(await giftOf(id)).status, (await deposits()).map(summary), await kinds()]).toEqual([
      "returned",
      [
        [-4000, 0, { "General Fund": -4000 }],
        [4000, 0, { "General Fund": 4000 }],
      ],
      [],
    ]);
  });
});

describe("settlements", () => {
  const settle = async (org) => {
    await org.merchant.control("settle");
    return org.reconcile();
  };

  test("become deposits once, by fund and net of refunds, and a balanced journal", async () => {
    const { org, funds, give, must, deposits, kinds } = await newBooks();
    await org.merchant.control("settings", { maxPageSize: 2 });
    const gift = await give({
      amount: 40,
      allocations: [
        { fundId: funds.general, amount: 30 },
        { fundId: funds.roof, amount: 10 },
      ],
    });
    for (const amount of [1, 2]) await give({ amount });
    await org.api("POST", `/donations/${(await give({ amount: 99 })).id}/refunds`);
    await settle(org);
    await org.api("POST", `/donations/${gift.id}/refunds`, { amountCents: 2000 });
    await settle(org);
    await org.reconcile();
    const [refunds, sales] = (await deposits()).sort((a, b) => a.grossCents - b.grossCents);
    expect([(await deposits()).length, summary(sales), summary(refunds), await kinds()]).toEqual([
      2,
      [4300, 0, { "General Fund": 3300, Roof: 1000 }],
      [-2000, 0, { "General Fund": -1500, Roof: -500 }],
      [],
    ]);

    await must("correctDepositAction", {
      id: sales.id,
      date: TODAY,
      total: "1",
      fee: "1.25",
      reason: "Fees",
    });
    await must("saveAccountsAction", {
      bankAccount: "First Bank",
      feeAccount: "Card Fees",
      unmatchedAccount: "Ask",
      [funds.roof]: "Gifts:Roof",
    });
    await org.reconcile();
    const { stdout } = await cli("export-journal", org.slug);
    expect(stdout).toMatch(
      /^Journal No\.,Journal Date,Account Name,Debits,Credits,Description\r\nALM-\w{12},\d\d\/\d\d\/\d{4},/,
    );
    const entries = {};
    for (const row of readCsv(stdout))
      (entries[row["Journal No."]] ??= []).push(`${row["Account Name"]}|${row.Debits}|${row.Credits}`);
    expect(Object.values(entries).sort()).toEqual([
      ["First Bank|41.75|", "Card Fees|1.25|", "General Fund||33.00", "Gifts:Roof||10.00"],
      ["First Bank||20.00", "General Fund|15.00|", "Gifts:Roof|5.00|"],
    ]);
  });

  test("on every page of the list become deposits", async () => {
    const { org, give, deposits } = await newBooks();
    await org.merchant.control("settings", { maxPageSize: 2 });
    for (const amount of [1, 2, 3, 4, 5]) {
      await give({ amount });
      await org.merchant.control("settle");
    }
    await org.reconcile();
    expect((await deposits()).map(({ grossCents }) => grossCents).sort()).toEqual([100, 200, 300, 400, 500]);
  });

  test("flag another system's money, and clear once a late renewal is in the books", async () => {
    const { org, deposits, kinds } = await newBooks();
    const { Token } = (
      await org.merchant.portal("POST", "/merchants/{mk}/tokens/cards", {
        CardNumber: "4111111111111111",
        ExpirationDate: "1249",
      })
    ).body;
    await org.merchant.portal("POST", "/v2/transactions/bcp", {
      TransactionType: "Sale",
      Token,
      InvoiceData: { TotalAmount: 7 },
    });
    await org.give(MONTHLY);
    await settle(org);
    expect([(await deposits()).map(summary), await kinds()]).toEqual([
      [[3200, 700, { "General Fund": 2500 }]],
      ["deposit_unmatched"],
    ]);
    expect(readCsv((await cli("export-journal", org.slug)).stdout).at(-1)).toMatchObject({
      "Account Name": "Uncategorized Income",
      Credits: "7.00",
    });

    await org.merchant.control("clock", { days: 33 });
    await org.merchant.fault({ call: "report", status: 200, body: { Transactions: [] }, times: 100 });
    await org.reconcile();
    expect(summary((await deposits())[0])).toEqual([2500, 2500, {}]);
    await org.merchant.clearFaults();
    await org.reconcile();
    expect([summary((await deposits())[0]), await kinds()]).toEqual([
      [2500, 0, { "General Fund": 2500 }],
      ["deposit_unmatched"],
    ]);
  });

  test("that lack a week-old gift are flagged until it settles", async () => {
    const { org, give, kinds } = await newBooks();
    const { id } = await give();
    await db().organization.update({ where: { id: org.id }, data: { createdAt: daysAgo(30) } });
    await db().donation.update({ where: { id }, data: { gaveAt: daysAgo(8), giftDate: addDays(TODAY, -8) } });
    await org.merchant.fault({ call: "listSettlements", status: 200, body: [] });
    await org.reconcile();
    expect(await kinds()).toEqual(["not_deposited"]);
    await settle(org);
    expect(await kinds()).toEqual([]);
  });

  test.each([
    ["listSettlements", { status: 404, body: "<html>" }],
    ["listSettlements", { status: 200, body: { message: "Hello" } }],
    ["getSettlement", { status: 200, body: {} }],
  ])("that can't be read (%s, %j) stop nothing else, are flagged, and are caught up", async (call, fault) => {
    const { org, give, deposits, kinds } = await newBooks();
    await give();
    await org.merchant.fault({ call, ...fault, times: 100 });
    const states = [];
    for (let days = 0; days < 3; days++)
      states.push([(await settle(org)).errors, await kinds(), await deposits()]);
    expect(states).toEqual([
      [[], [], []],
      [[], [], []],
      [[], ["deposits_unread"], []],
    ]);
    await org.merchant.clearFaults();
    await org.reconcile();
    expect([await kinds(), (await deposits()).map(summary)]).toEqual([
      [],
      [[2500, 0, { "General Fund": 2500 }]],
    ]);
  });

  test("of a sandbox are in no live list or journal", async () => {
    const { org, give } = await newBooks({ mode: "sandbox" });
    await give();
    await settle(org);
    const listed = async (search) => (await org.api("GET", `/deposits${search}`)).body.data.length;
    expect([
      await listed(""),
      await listed("?mode=production"),
      readCsv((await cli("export-journal", org.slug)).stdout),
    ]).toEqual([1, 0, []]);
  });
});
