// What the polls make of a gateway that answers oddly, and of what people do in its portal.
import { describe, expect, test } from "vitest";
import { db } from "@/lib/platform/db";
import { inParallel, MONTHLY, newAddress, newDonor, donorClient, cardNumber } from "../support/client";
import { APP, cli, gift, mail, newOrg, recurring, stack } from "../support/org";
import { contracts, monthlyGift, openKinds } from "../support/recurring";

const portalTransaction = (org, TransactionType, TransactionId, more = {}) =>
  org.merchant.portal("POST", "/v2/transactions/bcp", {
    TransactionType,
    OriginalTransaction: { TransactionId },
    ...more,
  });

describe("absence is not evidence", () => {
  test.each([{ success: false, message: "Try later" }, { message: "Try later" }, "<html>Maintenance</html>"])(
    "a contract list that answers 200 %j changes nothing, and a person hears if it lasts",
    async (body) => {
      const { org, id, owner } = await monthlyGift();
      await org.merchant.fault({ call: "listContracts", status: 200, body, times: 1000 });
      for (let polls = 0; polls < 3; polls++) await org.reconcile();
      expect([(await recurring(id)).status, await openKinds(org)]).toEqual(["active", ["poll_failing"]]);
      await mail(owner.email, /needs attention/);
      await org.merchant.clearFaults();
      await org.reconcile();
      expect([(await recurring(id)).status, (await contracts(org)).length, await org.attention()]).toEqual([
        "active",
        1,
        [],
      ]);
    },
  );

  test("a report that answers {} is a quiet week only if the books agree", async () => {
    const org = await newOrg();
    await org.merchant.fault({ call: "report", status: 200, body: {}, times: 1000 });
    for (let polls = 0; polls < 3; polls++) await org.reconcile();
    expect(await openKinds(org)).toEqual([]);
    const { donationId: id } = (await org.give()).body;
    await db().donation.update({ where: { id }, data: { gaveAt: new Date(Date.now() - 3_600_000) } });
    for (let polls = 0; polls < 3; polls++) await org.reconcile();
    expect(await openKinds(org)).toEqual(["poll_failing"]);
  });

  test("a contract that a list leaves out is asked for by its key", async () => {
    const { org, id } = await monthlyGift();
    await org.merchant.fault({ call: "listContracts", status: 200, body: { Contracts: [] }, times: 2 });
    await org.reconcile();
    await org.reconcile();
    expect([(await recurring(id)).status, (await contracts(org)).length]).toEqual(["active", 1]);
  });

  test("a contract that was believed gone and is there is taken back, never deleted", async () => {
    const { org, id, donor } = await monthlyGift();
    await db().recurringGift.update({ where: { id }, data: { status: "cancelled", endedAt: new Date() } });
    await org.reconcile();
    expect([(await recurring(id)).status, (await contracts(org)).length]).toEqual(["active", 1]);
    await mail(donor.email, /still running/);
  });

  test("a 200 to a deletion that deleted nothing is no cancellation", async () => {
    const { org, id, cancel } = await monthlyGift();
    await org.merchant.fault({ call: "deleteContract", status: 200, body: {} });
    expect((await cancel()).body.status).toBe("cancelling");
    await org.reconcile();
    expect([(await recurring(id)).status, await contracts(org)]).toEqual(["cancelled", []]);
  });
});

describe("lists", () => {
  test("a report that ignores ContractKey doesn't mix up one donor's two gifts", async () => {
    const { org, donor, id } = await monthlyGift({ amount: "10" });
    const other = (await org.give({ ...MONTHLY, donor, amount: "70", frequency: "weekly" })).body
      .recurringGiftId;
    await org.merchant.control("settings", { ignoredFilters: ["ContractKey"] });
    await org.merchant.control("clock", { days: 33 });
    await org.reconcile();
    const renewalsOf = async (wanted) =>
      (await org.gifts())
        .filter(({ source, recurringGiftId }) => source === "renewal" && recurringGiftId === wanted)
        .map(({ amountCents }) => amountCents);
    expect([await renewalsOf(id), await renewalsOf(other), await org.attention()]).toEqual([
      [1000],
      Array(4).fill(7000),
      [],
    ]);
  });

  test("an unpaged list of exactly 100 contracts is read", async () => {
    const { org } = await monthlyGift();
    const [{ customerKey, token: Token, startDate }] = await contracts(org);
    const theirs = {
      Token,
      BillAmount: 5,
      BillingPeriod: "Year",
      StartDate: `${Number(startDate.slice(0, 4)) + 2}-01-01`,
    };
    await inParallel(99, 10, () =>
      org.merchant.portal("POST", `/merchants/{mk}/customers/${customerKey}/contracts`, theirs),
    );
    await org.merchant.control("settings", { unpaged: true });
    await org.merchant.control("clock", { days: 33 });
    expect(await contracts(org)).toHaveLength(100);
    expect(await org.reconcile()).toMatchObject({ errors: [], blocked: [], needsAttention: 0 });
    expect(await org.gifts()).toHaveLength(2);
  });
});

describe("the portal", () => {
  test("a charge with ReversalFlag is given back in the books", async () => {
    const org = await newOrg();
    const { donationId, transactionId } = (await org.give()).body;
    await org.merchant.control("reverse", { pnRef: transactionId });
    await org.reconcile();
    expect(await gift(donationId)).toMatchObject({ status: "refunded", refundedCents: 2500 });
  });

  test("a refund that is voided there is undone, and the donor and the treasurer are told", async () => {
    const [org, donor] = [await newOrg(), newDonor()];
    const { donationId } = (await org.give({ donor })).body;
    await org.api("POST", `/donations/${donationId}/refunds`, { amountCents: 1000 });
    await portalTransaction(org, "Void", (await org.merchant.approved("Return"))[0].pnRef);
    await org.reconcile();
    await org.reconcile();
    expect([(await gift(donationId)).refundedCents, await openKinds(org)]).toEqual([0, ["refund_voided"]]);
    await mail(donor.email, /refund .* was cancelled/);
  });

  test.each(["delete", "deactivate"])(
    "a donor whose customer somebody chose to %s can give again",
    async (action) => {
      const { org, donor } = await monthlyGift();
      await org.merchant.control("customers", { customerKey: (await contracts(org))[0].customerKey, action });
      expect((await org.give({ ...MONTHLY, donor, amount: "30" })).body.recurringStatus).toBe("active");
    },
  );

  test("a next charge date in the past is raised, until the gateway bills", async () => {
    const { org, id } = await monthlyGift();
    const [{ key: ContractKey, customerKey: CustomerKey }] = await contracts(org);
    const day = new Date(Date.now() - 3 * 86_400_000).toISOString().slice(0, 10);
    const body = {
      Contracts: [{ ContractKey, CustomerKey, BillAmount: 25, StartDate: day, NextBillDate: day }],
    };
    await db().recurringGift.update({ where: { id }, data: { startDate: day } });
    await org.merchant.fault({ call: "listContracts", status: 200, body, times: 1000 });
    await org.reconcile();
    expect(await openKinds(org)).toEqual(["renewal_overdue"]);
    await org.merchant.clearFaults();
    await org.reconcile();
    expect(await openKinds(org)).toEqual([]);
  });
});

describe("behind the field proxy", () => {
  test("that renewals can't be recorded is loud before the first recurring gift, and after", async () => {
    const org = await newOrg({ baseUrl: stack.urls.fieldProxy });
    const owner = await org.member();
    expect(await openKinds(org)).toEqual(["poll_blocked", "poll_blocked"]);
    for (const { id } of await org.attention()) await owner.act("settleAction", { id, note: "Seen" });
    await org.give(MONTHLY);
    await org.merchant.control("clock", { months: 3, days: 2 });
    expect((await cli("reconcile", org.slug)).stdout).toContain("2 needing attention");
    expect((await mail(owner.email, /need attention/)).text).toContain("keeps renewals out of the books");

    await org.configure({ baseUrl: stack.urls.proxy });
    await org.reconcile();
    expect([(await org.gifts()).length, await org.attention()]).toEqual([4, []]);
  });

  test("its 405 means blocked, not declined", async () => {
    const { org, change } = await monthlyGift({}, { baseUrl: stack.urls.fieldProxy });
    expect((await change({ kind: "amount", amount: "40" })).message).toContain(
      "Changes aren’t available here",
    );
    expect((await org.status()).blocked).toContain("changeContract");
  });

  test("its limit on requests slows 50 donors down, and turns none away", async () => {
    const org = await newOrg({ baseUrl: stack.urls.stingyProxy });
    const answers = await inParallel(50, 50, (index) =>
      donorClient(APP, org.id, { "X-Forwarded-For": newAddress() }).give({ card: cardNumber(index) }),
    );
    expect([answers.map(({ status }) => status), (await org.merchant.approved()).length]).toEqual([
      Array(50).fill(200),
      50,
    ]);
  });
});

test("“Keep trying” leaves a failed cancellation on the list, which is mailed and in the API", async () => {
  const { org, id, owner, cancel } = await monthlyGift();
  await org.merchant.fault({ call: "deleteContract", status: 405, times: 1000 });
  await cancel();
  for (let tries = 0; tries < 6; tries++) await org.reconcile();
  const [item] = await org.attention();
  await owner.act("settleAction", { id: item.id, finding: "keep", note: "Tomorrow" });
  await org.reconcile();
  expect(await openKinds(org)).toEqual(["cancel_stuck"]);
  expect((await org.api("GET", "/attention")).body).toMatchObject({
    data: [
      { id: item.id, kind: "cancel_stuck", summary: item.summary, donationId: null, recurringGiftId: id },
    ],
    nextCursor: null,
  });
  expect((await mail(owner.email, /1 thing needs attention/)).text).toContain("may still bill");
  expect((await (await newOrg()).api("GET", "/attention")).body.data).toEqual([]);
});
