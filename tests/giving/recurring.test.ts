import { describe, expect, test } from "vitest";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { addDays, addPeriods, dayIn } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { warnOfExpiringCards } from "@/lib/giving/recurring/remind-donors";
import { withoutBackOff } from "../support/back-off";
import { ADDRESS, CARDS, EXPIRY_YEAR, inParallel, mailTo, MONTHLY, newDonor } from "../support/client";
import { cli, mail, mailIsSent, newOrg, recurring, stack } from "../support/org";
import { contractPath, contracts, monthlyGift, today } from "../support/recurring";

describe("setting up", () => {
  test.each([
    ["weekly", "Weekly"],
    ["monthly", "Monthly"],
    ["yearly", "Annually"],
  ])("%s is a sale now, then a contract from one period later", async (frequency, word) => {
    const org = await newOrg();
    await org.merchant.control("settings", { periodWords: "accept" });
    const request = await org.request({ ...MONTHLY, frequency });
    const { body } = await org.donate(request);
    const {
      transactions,
      customers: [customer],
      contracts: [contract],
    } = await org.merchant.ledger();
    const [sent, ...others] = await org.merchant.requests("createContract");
    expect([transactions.length, others, body.subscriptionId]).toEqual([1, [], String(contract.key)]);
    expect(sent.path).toBe(
      `/api/merchants/${org.merchant.credentials.merchantKey}/customers/${customer.key}/contracts`,
    );
    expect(sent.body).toEqual({
      CustomerKey: customer.key,
      ContractId: contract.id,
      MerchantContractId: contract.id,
      MerchantContractName: "Recurring gift to Test Chapel",
      Status: "Active",
      ActivationStatus: "Active",
      Token: request.token,
      TokenFormat: "Uid",
      BillAmount: 25,
      BillingPeriod: word,
      BillingInterval: 1,
      StartDate: addPeriods(today(), frequency, 1),
      Description: "Recurring gift to Test Chapel",
      EmailAddress: request.donor.email,
      MaxFailures: 3,
      FailureInterval: 1,
      FailurePeriod: "Week",
      EmailCustomer: false,
    });
    expect(await recurring(body.recurringGiftId)).toMatchObject({
      status: "active",
      subscriptionId: body.subscriptionId,
      nextChargeDate: sent.body.StartDate,
    });
  });

  test.each(["refuse", "ignore"])(
    "a gateway that would %s the long period word gets the short one, and that is remembered",
    async (periodWords) => {
      const org = await newOrg();
      await org.merchant.control("settings", { periodWords });
      await org.give(MONTHLY);
      await org.give({ ...MONTHLY, frequency: "yearly" });
      expect((await org.merchant.requests("createContract")).map(({ body }) => body.BillingPeriod)).toEqual([
        "Monthly",
        "Month",
        "Year",
      ]);
      expect((await contracts(org)).map(({ period }) => period)).toEqual(["Month", "Year"]);
    },
  );

  test("a declined first gift makes no contract", async () => {
    const org = await newOrg();
    expect((await org.give({ ...MONTHLY, card: CARDS.noFunds })).status).toBe(402);
    expect([await contracts(org), await db().recurringGift.count({ where: { orgId: org.id } })]).toEqual([
      [],
      0,
    ]);
  });

  test("a later start charges nothing today, and is set up once", async () => {
    const org = await newOrg();
    const request = await org.request({ ...MONTHLY, startDate: addDays(today(), 7) });
    await inParallel(5, 5, () => org.donate(request));
    expect((await org.donate(request)).body).toMatchObject({
      success: true,
      status: "scheduled",
      nextChargeDate: request.startDate,
    });
    expect(await org.merchant.ledger()).toMatchObject({
      transactions: [],
      contracts: [{ startDate: request.startDate }],
    });
  });

  test("while a later start is unconfirmed, the same donor asking again gets that one", async () => {
    const org = await newOrg();
    await org.merchant.control("settings", { periodWords: "accept" });
    await org.merchant.fault({ call: "createContract", when: "after" });
    await org.merchant.fault({ call: "listContracts", status: 400, times: 1000 });
    const asked = { ...MONTHLY, donor: newDonor(), startDate: addDays(today(), 7) };
    const [first, again] = [await org.give(asked), await org.give(asked)];
    expect([first.status, again.status, again.body.recurringGiftId, again.body.last4]).toEqual([
      202,
      202,
      first.body.recurringGiftId,
      undefined,
    ]);
    await org.merchant.clearFaults();
    await org.reconcile();
    expect([(await recurring(first.body.recurringGiftId)).status, (await contracts(org)).length]).toEqual([
      "active",
      1,
    ]);
  });

  test("a later start that the gateway turns away fails at once, and is never set up afterwards", async () => {
    const org = await newOrg();
    await org.merchant.fault({ call: "createContract", status: 401, times: 1000 });
    expect((await org.give({ ...MONTHLY, startDate: addDays(today(), 7) })).status).toBe(503);
    await org.reconcile();
    expect(await contracts(org)).toEqual([]);
  });

  test("ten simultaneous gifts from one new donor make one customer", async () => {
    const org = await newOrg();
    const donor = newDonor();
    const answers = await inParallel(10, 10, (index) =>
      org.give({
        ...MONTHLY,
        amount: 10 + index,
        donor: { ...donor, email: index % 2 ? donor.email.toUpperCase() : donor.email },
      }),
    );
    expect(answers.every(({ body }) => body.subscriptionId)).toBe(true);
    expect([(await org.merchant.requests("createCustomer")).length, (await contracts(org)).length]).toEqual([
      1, 10,
    ]);
  });

  test("long names and streets are cut on the wire and kept whole here", async () => {
    const [firstName, address1] = ["😀".repeat(60), "S".repeat(200)];
    const { org, id } = await monthlyGift({
      donor: { ...newDonor(), firstName },
      billingAddress: { ...ADDRESS, address1, countryCode: "CA", postalCode: "K1A 0B1" },
    });
    expect(await recurring(id)).toMatchObject({
      status: "active",
      payer: { firstName, address: { address1 } },
    });
    expect((await org.merchant.requests("createCustomer"))[0].body).toMatchObject({
      DefaultContact: { FirstName: "😀".repeat(25) },
      BillingAddress: { StreetAddress1: "S".repeat(50), CountryCode: "CAN" },
    });
  });

  test("a customer or token of one mode is never used in the other", async () => {
    const { org, donor } = await monthlyGift();
    const sandboxRequest = await org.request();
    await org.configure({ paymentMode: "production" });
    expect((await org.donate(sandboxRequest)).status).toBe(400);
    await org.merchant.fault({ call: "listCustomers", status: 200, body: {} });
    await org.give({ ...MONTHLY, donor });
    expect(new Set((await contracts(org)).map(({ customerKey }) => customerKey)).size).toBe(2);
  });

  test.each([
    ["createCustomer", "before"],
    ["createCustomer", "after"],
    ["createContract", "before"],
    ["createContract", "after"],
  ])(
    "when %s fails %s taking effect, the sale stands, the donor is told, and a job finishes it once",
    async (name, when) => {
      const org = await newOrg();
      await org.merchant.control("settings", { periodWords: "accept" });
      await org.merchant.fault({ call: name, when });
      const { status, body } = await org.give(MONTHLY);
      expect([status, body.subscriptionId, body.notice]).toEqual([
        200,
        undefined,
        expect.stringContaining("not set up yet"),
      ]);
      await expect
        .poll(
          withoutBackOff(
            `advance-recurring:${body.recurringGiftId}`,
            async () => (await recurring(body.recurringGiftId)).status,
          ),
        )
        .toBe("active");
      const ledger = await org.merchant.ledger();
      expect([ledger.transactions.length, ledger.customers.length, ledger.contracts.length]).toEqual([
        1, 1, 1,
      ]);
      expect(await org.merchant.requests(name)).toHaveLength(when === "after" ? 1 : 2);
    },
  );

  test("a contract that Syntch keeps refusing is given up, and the donor and the admins are told", async () => {
    const org = await newOrg();
    const donor = newDonor();
    await org.merchant.fault({
      call: "createContract",
      status: 400,
      body: { ResponseStatus: { Message: "Recurring billing is off" } },
      times: 100,
    });
    const { body } = await org.give({ ...MONTHLY, donor });
    for (let tries = 0; tries < 6; tries++) await org.reconcile();
    expect([
      (await recurring(body.recurringGiftId)).status,
      (await org.attention()).map(({ kind }) => kind),
    ]).toEqual(["failed", ["contract_failed"]]);
    await mail(donor.email, /could not be set up/);
  });
});

describe("cancelling", () => {
  test("deletes the contract and tells the donor", async () => {
    const { org, donor, cancel } = await monthlyGift();
    expect([(await cancel()).body.status, (await cancel()).status, await contracts(org)]).toEqual([
      "cancelled",
      200,
      [],
    ]);
    expect((await mail(donor.email, /cancelled/)).text).toContain(`/give/${org.slug}/me`);
  });

  test("R13: without a customer key, it comes from syntch_customers", async () => {
    const { org, donor, id } = await monthlyGift();
    const outcome = await gatewayFor(await org.main()).contracts.cancelContract({
      contractKey: (await recurring(id)).subscriptionId,
      customerKey: null,
      email: donor.email,
    });
    expect([outcome.kind, await contracts(org)]).toEqual(["ok", []]);
  });

  test.each(["before", "after"])(
    "that fails %s taking effect shows as cancelling until the gateway confirms",
    async (when) => {
      const { org, id, cancel } = await monthlyGift();
      await org.merchant.fault({ call: "deleteContract", when });
      expect(await cancel()).toMatchObject({ status: 202, body: { status: "cancelling" } });
      await expect
        .poll(withoutBackOff(`advance-recurring:${id}`, async () => (await recurring(id)).status))
        .toBe("cancelled");
      expect(await contracts(org)).toEqual([]);
    },
  );

  test("before the contract's reply has been found deletes that contract", async () => {
    const org = await newOrg();
    await org.merchant.control("settings", { periodWords: "accept" });
    await org.merchant.fault({ call: "createContract", when: "after" });
    const { body } = await org.give(MONTHLY);
    expect([
      (await org.api("POST", `/recurring-gifts/${body.recurringGiftId}/cancel`)).body.status,
      await contracts(org),
    ]).toEqual(["cancelled", []]);
  });

  test("goes to the merchant that has the contract, after a change to another", async () => {
    const { org, cancel } = await monthlyGift();
    const other = await newOrg();
    await org.configure(other.merchant.credentials);
    expect([
      (await cancel()).body.status,
      await contracts(org),
      await other.merchant.requests("deleteContract"),
    ]).toEqual(["cancelled", [], []]);
  });
});

describe("renewals", () => {
  test("14 months record exactly what was billed, on the right days, and reconciling again changes nothing", async () => {
    const org = await newOrg();
    await org.merchant.control("settings", { maxPageSize: 2 });
    for (const frequency of ["weekly", "monthly", "yearly"]) await org.give({ ...MONTHLY, frequency });
    await org.give({ ...MONTHLY, card: CARDS.renewalsFail });
    await org.merchant.control("clock", { months: 14 });
    expect((await cli("reconcile", org.slug)).code).toBe(0);

    const billed = (await org.merchant.ledger()).transactions.filter(({ type }) => type === "RepeatSale");
    const renewals = (await org.gifts()).filter(({ source }) => source === "renewal");
    expect(billed.length).toBeGreaterThan(75);
    expect(
      renewals.map((each) => [each.transactionId, each.amountCents, each.status, each.giftDate]).sort(),
    ).toEqual(
      billed
        .map((each) => [
          String(each.pnRef),
          each.cents,
          each.code === 0 ? "succeeded" : "declined",
          dayIn("America/New_York", new Date(each.at)),
        ])
        .sort(),
    );
    const books = async () => [
      await org.gifts(),
      await db().recurringGift.findMany({ where: { orgId: org.id }, orderBy: { createdAt: "asc" } }),
      await db().giftEvent.count({ where: { orgId: org.id } }),
    ];
    const before = await books();
    await org.reconcile();
    expect(await books()).toEqual(before);
    expect(before[1].map(({ status }) => status)).toEqual(["active", "active", "active", "suspended"]);
    expect([before[1][2].nextChargeDate, await org.attention()]).toEqual([
      addPeriods(today(), "yearly", 2),
      [],
    ]);
  });

  test("transactions are asked for only where a contract's counters moved", async () => {
    const org = await newOrg();
    await inParallel(8, 4, (index) => org.give({ ...MONTHLY, frequency: index < 2 ? "weekly" : "yearly" }));
    await org.merchant.control("clock", { days: 8 });
    await org.reconcile();
    await org.reconcile();
    expect((await org.merchant.requests("report")).filter(({ body }) => body.ContractKey)).toHaveLength(2);
  });

  test("a renewal that reaches the report late is recorded then", async () => {
    const { org } = await monthlyGift();
    await org.merchant.control("clock", { days: 33 });
    await org.merchant.control("settings", { reportLagMs: 20 * 86_400_000 });
    await org.reconcile();
    await org.merchant.control("settings", { reportLagMs: 0 });
    await org.reconcile();
    expect(await org.gifts()).toHaveLength(2);
  });

  test("a renewal billed just before a cancellation is still recorded", async () => {
    const { org, cancel } = await monthlyGift();
    await org.merchant.control("clock", { days: 33 });
    await cancel();
    await org.reconcile();
    expect((await org.gifts()).map(({ source }) => source)).toEqual(["online", "renewal"]);
  });

  test("a failing gift stays visible, its donor is told, and a new card makes it good", async () => {
    const { org, id, donor, change } = await monthlyGift({ card: CARDS.renewalsFail });
    await org.merchant.control("clock", { days: 33 });
    await org.reconcile();
    expect(await recurring(id)).toMatchObject({ status: "failing", message: "Insufficient funds" });
    await mail(donor.email, /was declined/);
    await change({ kind: "card", token: (await org.tokenize(CARDS.mastercard)).body.token });
    await org.merchant.control("clock", { days: 8 });
    await org.reconcile();
    expect([await recurring(id), (await org.gifts()).at(-1)]).toMatchObject([
      { status: "active", last4: "4444" },
      { status: "succeeded", last4: "4444" },
    ]);
  });

  test("a contract that is suspended, changed or deleted at Syntch is mirrored", async () => {
    const { org, id } = await monthlyGift();
    const [contract] = await contracts(org);
    for (const [method, body, expected] of [
      ["PATCH", { ActivationStatus: "Inactive" }, { status: "suspended", nextChargeDate: null }],
      ["PATCH", { ActivationStatus: "Active", BillAmount: 30 }, { status: "active", amountCents: 3000 }],
      ["DELETE", undefined, { status: "cancelled" }],
    ]) {
      await org.merchant.portal(method, contractPath(contract), body);
      await org.reconcile();
      expect(await recurring(id)).toMatchObject(expected);
    }
  });

  test("a second contract under our id is deleted, and another system's is left alone", async () => {
    const { org } = await monthlyGift();
    const [own] = await contracts(org);
    for (const MerchantContractId of [own.id, "theirs"]) {
      await org.merchant.portal("POST", `/merchants/{mk}/customers/${own.customerKey}/contracts`, {
        MerchantContractId,
        Token: own.token,
        BillAmount: 25,
        BillingPeriod: "Month",
        StartDate: own.startDate,
      });
    }
    await org.reconcile();
    expect(await contracts(org)).toMatchObject([{ key: own.key }, { id: "theirs" }]);
  });

  test("a donor is told once before their card expires", async () => {
    const { donor } = await monthlyGift();
    const notices = async (day: string) => {
      await warnOfExpiringCards(new Date(`20${EXPIRY_YEAR}-${day}`));
      await mailIsSent();
      return (await mailTo(stack.dir, donor.email)).filter(({ subject }) => /new card/.test(subject)).length;
    };
    expect([await notices("11-15"), await notices("12-05"), await notices("12-06")]).toEqual([0, 1, 1]);
  });
});

describe("changing", () => {
  test("the amount charges nothing now, and holds from the next renewal", async () => {
    const { org, change } = await monthlyGift();
    expect((await change({ kind: "amount", amount: "0.10" })).fieldErrors.amount).toContain("$1.00");
    expect((await change({ kind: "amount", amount: "40" })).ok).toBe(true);
    await org.merchant.control("clock", { days: 33 });
    expect((await org.merchant.ledger()).transactions.map(({ cents }) => cents)).toEqual([2500, 4000]);
  });

  test("pausing and resuming never bills for the paused time", async () => {
    const { org, id, change } = await monthlyGift();
    await change({ kind: "pause" });
    await org.merchant.control("clock", { months: 3, days: 5 });
    await org.reconcile();
    expect((await recurring(id)).status).toBe("paused");
    expect((await change({ kind: "resume" })).ok).toBe(true);
    await org.merchant.control("clock", { days: 1 });
    expect(await org.merchant.approved("RepeatSale")).toEqual([]);
    await org.merchant.control("clock", { months: 1 });
    expect(await org.merchant.approved("RepeatSale")).toHaveLength(1);
  });

  test.each([
    ["before", 2],
    ["after", 1],
  ])("a change that fails %s taking effect is looked up, and sent %i times in all", async (when, sent) => {
    const { org, id, change } = await monthlyGift();
    await org.merchant.fault({ call: "patchContract", when });
    expect((await change({ kind: "amount", amount: "40" })).message).toContain("hasn’t confirmed");
    await org.reconcile();
    expect([
      (await recurring(id)).amountCents,
      (await contracts(org))[0].cents,
      (await org.merchant.requests("patchContract")).length,
    ]).toEqual([4000, 4000, sent]);
  });
});
