import { readFileSync } from "node:fs";
import path from "node:path";
import { gunzipSync } from "node:zlib";
import { afterEach, describe, expect, test, vi } from "vitest";
import { eraseDonor } from "@/lib/books/corrections/erase-donor";
import { settleByHand } from "@/lib/books/reconcile/settle-by-hand";
import { give } from "@/lib/giving/checkout/give";
import { loadGivingPage } from "@/lib/giving/checkout/giving-page";
import { addDays } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { withoutBackOff } from "../support/back-off";
import { ACCOUNTS, call, mailTo, MONTHLY, newAddress, newDonor, newMerchant } from "../support/client";
import { atStripe, atSyntch, today } from "../support/deferred";
import { APP, cli, dumpDatabase, gift, mail, mailIsSent, stack } from "../support/org";

afterEach(() => vi.useRealTimers());

const subjectsTo = async (email: string) =>
  mailIsSent().then(async () => (await mailTo(stack.dir, email)).map(({ subject }) => subject));

describe.each([
  ["Syntch", atSyntch],
  ["Stripe", atStripe],
])("at %s", (name, start) => {
  test("a debit is thanked for at once, and counts and has its receipt only once it has settled", async () => {
    const site = await start();
    const {
      donationId: id,
      request,
      ...answer
    } = await site.debit(undefined, { amount: "1000", coverFees: true });
    const { email } = request.donor;
    expect(answer).toMatchObject({
      success: true,
      status: "processing",
      method: "bank",
      amountCents: 100_500,
      last4: "6789",
    });
    const [kept] = await db().bankAuthorization.findMany({ where: { donationId: id } });
    expect(kept).toMatchObject({
      words: expect.stringContaining("Test Chapel to debit $1,005.00"),
      address: expect.stringMatching(/^2001:db8/),
    });
    expect((await mail(email, /Thank you/)).text).toContain(kept.words);

    const given = today();
    await site.pass(1);
    expect([await site.statuses(), await site.totalCents(), await subjectsTo(email)]).toEqual([
      ["processing"],
      0,
      [expect.stringMatching(/Thank you/)],
    ]);
    expect((await (await site.org.member()).get("/dashboard")).text.replaceAll("<!-- -->", "")).toContain(
      "$1,005.00 in 1 bank debit still processing",
    );
    expect(await site.pass(4)).toMatchObject({ errors: [], needsAttention: 0, unfinished: 0 });
    expect([await site.shown(id), await site.totalCents()]).toMatchObject([
      { status: "succeeded", method: "bank", date: given },
      100_500,
    ]);
    expect((await mail(email, /receipt/)).text).toContain("Checking account ending 6789");
    expect(await site.deposits()).toMatchObject([{ grossCents: 100_500, unmatchedCents: 0 }]);
  });

  test("a debit that is returned early never counts, and donor and treasurer are told", async () => {
    const site = await start();
    const treasurer = await site.org.member("finance");
    const { request } = await site.debit(ACCOUNTS.noFunds);
    await site.pass(3);
    await site.pass(5);
    expect([await site.statuses(), await site.totalCents(), await site.debits(), await site.kinds()]).toEqual(
      [["returned"], 0, [2500], []],
    );
    expect((await mail(request.donor.email, /returned/)).text).toMatch(
      /will not be tried again[^]*insufficient funds/i,
    );
    await mail(treasurer.email, /\$25\.00 .* was returned/);
    expect(await site.deposits()).toMatchObject([
      { name: "Debit returned unpaid", grossCents: 0, unmatchedCents: 0 },
    ]);
    expect((await site.org.donate(request)).body).toMatchObject({ success: false, status: "returned" });
    expect(await subjectsTo(request.donor.email)).not.toContainEqual(expect.stringMatching(/receipt/));
  });

  test("one that is returned weeks later leaves the totals, and the deposits take it back", async () => {
    const site = await start();
    const [returned] = [await site.debit(), await site.debit(undefined, { amount: "100" })];
    await site.pass(5);
    await site.pass(40);
    await site.sendBack(returned.transactionId, false);
    vi.useRealTimers();
    await site.byCard({ amount: "200" });
    await site.settle();
    await site.org.reconcile();
    const deposits = await site.deposits();
    expect([(await site.shown(returned.donationId)).status, await site.totalCents()]).toEqual([
      "returned",
      30_000,
    ]);
    expect(deposits.reduce((sum, { grossCents }) => sum + grossCents, 0)).toBe(30_000);
    expect(deposits.filter(({ unmatchedCents }) => unmatchedCents)).toEqual([]);
    await mail(returned.request.donor.email, /returned/);
  });

  test("while it is processing it is never refunded, and only voided where that can be done", async () => {
    const site = await start();
    const [first, second] = [await site.debit(), await site.debit()];
    const refund = ({ donationId }, body = {}) =>
      site.org.api("POST", `/donations/${donationId}/refunds`, body);
    expect((await refund(first, { amountCents: 500 })).status).toBe(409);
    expect(await refund(first)).toMatchObject(
      name === "Syntch" ? { status: 200, body: { kind: "void" } } : { status: 409 },
    );
    await site.settle();
    expect((await refund(second, { amountCents: 500 })).status).toBe(name === "Syntch" ? 200 : 400);
    expect((await refund(second)).body).toMatchObject({ kind: "refund", donation: { status: "refunded" } });
    expect([await site.statuses(), await site.kinds()]).toEqual([
      [name === "Syntch" ? "refunded" : "succeeded", "refunded"],
      [],
    ]);
  });

  test("nothing is debited without the donor's word, or with other words than they saw", async () => {
    const site = await start();
    const token = (await site.tokenize?.())?.body.token;
    const request = { orgId: site.org.orgId, token, method: "bank", amount: "25", donor: newDonor() };
    for (const more of [
      {},
      { bankAuthorized: "yes" },
      { bankAuthorized: true, expectedAuthorization: "I agree to $5." },
    ])
      expect((await site.org.donate({ ...request, ...more })).body.fieldErrors).toHaveProperty(
        "bankAuthorized",
      );
    expect(await site.statuses()).toEqual([]);
  });
});

test("at Stripe, an event brings the news without waiting for the comparison", async () => {
  const site = await atStripe({ events: "twice" });
  const [paid, closed] = [await site.debit(), await site.debit(ACCOUNTS.closed)];
  await site.provider.control("settle");
  await expect.poll(site.statuses).toEqual(["succeeded", "returned"]);
  await site.sendBack(paid.transactionId, false);
  await expect.poll(site.statuses).toEqual(["returned", "returned"]);
  expect((await gift(closed.donationId)).processorMessage).toContain("account closed");
});

test("at Stripe, a debit whose donor never came back is found however it has ended", async () => {
  const site = await atStripe();
  for (const [account, more] of [
    [ACCOUNTS.good, {}],
    [ACCOUNTS.closed, MONTHLY],
  ])
    await site.payOnPage((await site.org.begin({ bankAuthorized: true, ...more })).redirectUrl, account);
  await site.org.begin({ bankAuthorized: true });
  await site.pass(5);
  expect([await site.statuses(), await site.kinds()]).toEqual([["succeeded", "returned", "abandoned"], []]);
  const where = { orgId: site.org.id };
  expect([await db().recurringGift.count({ where }), await db().bankAuthorization.count({ where })]).toEqual([
    0, 2,
  ]);
});

describe("at Syntch", () => {
  test("it is off until the connection turns it on, and never borrows another ministry's account", async () => {
    const site = await atSyntch({ bankDebits: false });
    expect([(await site.tokenize()).status, (await loadGivingPage(site.org.slug)).checkout.bank]).toEqual([
      400,
      undefined,
    ]);
    await site.org.configure({ bankDebits: true });
    const { token } = (await site.tokenize()).body;
    const merchant = await newMerchant(stack.urls.simulator);
    const config = { ...merchant.credentials, paymentMode: "production", baseUrl: stack.urls.proxy };
    const added = (await site.org.api("POST", "/connections", { provider: "syntch", config })).body;
    const school = (await site.org.api("POST", "/funds", { name: "School" })).body.id;
    await site.org.api("PUT", "/routing-rules", {
      rules: [{ when: { fundId: school }, connectionId: added.id }],
    });
    expect((await site.tokenize(undefined, { fundId: school })).body.error).toContain("give by card");
    expect((await site.debit(undefined, { token, fundId: school })).error).toContain("give by card");
    expect((await loadGivingPage(site.org.slug)).checkout.bank.ways).toMatchObject([
      { isClosed: true, when: { fundId: school } },
      { hosted: false },
    ]);
    expect([await site.statuses(), await merchant.requests("debit")]).toEqual([[], []]);
  });

  test("the calls are as the API has them, and typing is forgiven", async () => {
    const site = await atSyntch();
    const typed = { routingNumber: " 0110-0001 5", accountType: "Savings" };
    const { body } = await site.tokenize("0001 2345-6789", typed);
    expect(body).toEqual({
      success: true,
      token: expect.any(String),
      last4: "6789",
      cardType: "Savings account",
    });
    const { donationId } = await site.debit(undefined, { token: body.token });
    expect((await site.provider.requests("tokenizeCheck"))[0].body).toMatchObject({
      RoutingNumber: "011000015",
      AccountType: "Savings",
      CheckType: "Personal",
      NameOnCheck: "Test Donor",
    });
    expect((await site.provider.requests("debit"))[0]).toMatchObject({
      path: "/api/v2/transactions/ecp",
      body: {
        TransactionType: "Debit",
        SECCode: "WEB",
        InvoiceData: { TotalAmount: 25, InvoiceNumber: (await gift(donationId)).invoiceNumber },
      },
    });
    for (const wrong of [
      { routingNumber: "011000016" },
      { accountNumber: "12" },
      { accountType: "loan" },
      { nameOnAccount: "" },
    ])
      expect(Object.keys((await site.tokenize(undefined, wrong)).body.fieldErrors)).toEqual(
        Object.keys(wrong),
      );
    expect(await site.debit("000111111116")).toMatchObject({
      status: "declined",
      error: expect.stringContaining("bank account was refused"),
    });
  });

  test("a lost reply is looked up, is not sent again, and is still only processing", async () => {
    const site = await atSyntch();
    await site.provider.fault({ call: "debit", when: "after", action: "drop" });
    const { status, request } = await site.debit(undefined, MONTHLY);
    await site.org.reconcile();
    expect([status, await site.debits()]).toEqual(["confirming", [2500]]);
    await expect
      .poll(withoutBackOff("resolve-gift:%", async () => (await site.org.donate(request)).body))
      .toMatchObject({ status: "processing", recurringStatus: "active" });
    await mail(request.donor.email, /Thank you/);
  });

  test("a debit of New Year's Eve that settles in January belongs to the old year", async () => {
    const site = await atSyntch();
    const { token } = (await site.tokenize()).body;
    const year = Number(today().slice(0, 4));
    vi.useFakeTimers({
      toFake: ["Date"],
      now: Date.parse(`${year + 1}-01-01T04:30:00Z`),
      shouldAdvanceTime: true,
    });
    const { donationId } = await give(
      { orgId: site.org.id, token, amount: 50, donor: newDonor(), bankAuthorized: true },
      newAddress(),
    );
    await site.pass(5);
    expect(await gift(donationId)).toMatchObject({ status: "succeeded", giftDate: `${year}-12-31` });
  });

  test("a treasurer records a return or a chargeback that the report doesn't show, once", async () => {
    const site = await atSyntch();
    await site.provider.control("settings", { hidesReturns: true });
    const [debit, early, card] = [
      await site.debit(),
      await site.debit(ACCOUNTS.closed),
      await site.byCard({ amount: "40" }),
    ];
    const report = ({ donationId }, body) => site.org.api("POST", `/donations/${donationId}/returns`, body);
    expect((await report(early, { reason: "R02" })).body.status).toBe("returned");
    // It then shows as settled, so staff are asked. Once they record it again, it stands.
    await site.settle();
    await site.org.api("POST", `/donations/${card.donationId}/refunds`, { amountCents: 1000 });
    expect([
      (await report(debit, {})).status,
      (await report(debit, { reason: "R10", returnedOn: addDays(today(), 2) })).status,
    ]).toEqual([400, 400]);
    const replies = await Promise.all(
      [debit, debit, early, card].map((each) => report(each, { reason: "R10 Not authorized" })),
    );
    expect(replies.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
    await site.settle();
    expect([await site.statuses(), await site.totalCents(), await site.kinds()]).toEqual([
      ["returned", "returned", "returned"],
      0,
      ["return_contradicted"],
    ]);
    const deposits = await site.deposits();
    expect(
      deposits
        .filter(({ kind }) => kind === "bounce")
        .map(({ name, grossCents }) => `${name} ${grossCents}`)
        .sort(),
    ).toEqual(["Chargeback -3000", "Returned debit -2500", "Returned debit -2500"]);
    expect(deposits.reduce((sum, { funds }) => sum + funds[0].amountCents, 0)).toBe(0);
    expect(
      (await subjectsTo(debit.request.donor.email)).filter((subject) => /returned/.test(subject)),
    ).toHaveLength(1);
  });

  test("where the report is blocked, a person is asked after ten days", async () => {
    const site = await atSyntch({ baseUrl: stack.urls.fieldProxy, renewals: "almoner" });
    const { request } = await site.debit();
    await site.pass(9);
    expect(await site.kinds()).toEqual([]);
    await site.pass(2);
    const [item] = await site.org.attention();
    await settleByHand(site.org.actor, { id: item.id, finding: "settled", note: "On the statement" });
    expect([item.kind, await site.statuses()]).toEqual(["debit_overdue", ["succeeded"]]);
    await mail(request.donor.email, /receipt/);
  });

  test("accepted debits are limited, by address and by account, and a refused one reaches no bank", async () => {
    const site = await atSyntch();
    const headers = { "X-Forwarded-For": newAddress() };
    const tries = async (count: number, account: (index: number) => string, from = {}) => {
      const statuses = [];
      for (let index = 0; index < count; index++) {
        const { token } = (await site.tokenize(account(index))).body;
        const body = { orgId: site.org.orgId, token, amount: 1, donor: newDonor(), bankAuthorized: true };
        statuses.push((await call(`${APP}/api/payment/donate`, { body, headers: from })).status);
      }
      return statuses.slice(-2);
    };
    expect(await tries(16, (index) => `5550000${index}`, headers)).toEqual([200, 429]);
    expect(await tries(11, () => "77770000")).toEqual([200, 429]);
    expect(await site.debits()).toHaveLength(25);
  });

  test("erasing waits for a debit, and then keeps the words and not the address", async () => {
    const site = await atSyntch();
    const { donationId } = await site.debit();
    const { donorId } = await gift(donationId);
    await expect(eraseDonor(site.org.actor, donorId)).rejects.toThrow(/processed/);
    await site.settle();
    await eraseDonor(site.org.actor, donorId);
    expect(await db().bankAuthorization.findMany({ where: { donationId } })).toMatchObject([
      { address: "", words: expect.stringContaining("authorize") },
    ]);
  });

  test("no account number is in any log, page, table, backup, answer or email, although Syntch echoes it", async () => {
    const [site, number] = [await atSyntch(), "48151623429"];
    const owner = await site.org.member();
    const seen = [];
    const echo = `Account ${number} (481 516 234 29) is not valid`;
    const faults = [
      { status: 400, body: { ResponseStatus: { ErrorCode: "Invalid", Message: echo } } },
      { status: 201, body: { Token: `tok-${number}` } },
      { status: 403, body: { error: echo }, times: 2 },
    ];
    for (const fault of faults) {
      await site.provider.fault({ call: "tokenizeCheck", ...fault });
      seen.push(await site.tokenize(number));
    }
    seen.push(await site.tokenize(number, { nameOnAccount: number }), await site.tokenize(`${number}x`));
    seen.push(
      await site.debit(number, { note: "From 4815-1623-429" }).then(({ request, ...answer }) => answer),
    );
    expect(seen.map((each) => each.body?.success ?? each.success)).toEqual(Array(6).fill(false));
    await site.provider.fault({
      call: "debit",
      status: 201,
      body: { TransactionId: 9, ResultCode: 23, ResponseMessage: echo },
    });
    const [declined, made] = [await site.debit(number), await site.debit(number, MONTHLY)];
    await site.settle();
    await owner.act("recordReturnAction", { id: made.donationId, reason: `R02 ${echo}` });
    await mail(made.request.donor.email, /returned/);
    await mailIsSent();

    const pages = [
      `/gifts/${made.donationId}`,
      `/gifts/${declined.donationId}`,
      `/recurring/${made.recurringGiftId}`,
      "/gateway",
      "/settings/audit",
      `/gifts/export?orgId=${site.org.id}`,
    ];
    const backup = path.join(stack.dir, `${site.org.slug}.backup`);
    await cli("backup", backup);
    const places = {
      answers: JSON.stringify([seen, declined, made, await site.provider.requests()]),
      pages: (await Promise.all(pages.map((route) => owner.get(`/dashboard${route}`))))
        .map(({ text }) => text)
        .join(),
      log: readFileSync(stack.logFile, "utf8"),
      tables: await dumpDatabase(),
      backup: gunzipSync(readFileSync(backup)).toString(),
      emails: (await Promise.all([owner.email, made.request.donor.email].map((to) => mailTo(stack.dir, to))))
        .flat()
        .map(({ text, html }) => text + html)
        .join(),
    };
    for (const [place, text] of Object.entries(places)) {
      expect(text, place).toContain(place === "log" ? "tokens/checks" : "3429");
      expect(text.replace(/[ -]/g, "").includes(number), place).toBe(false);
    }
  });
});
