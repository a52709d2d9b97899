import pg from "pg";
import { describe, expect, test, vi } from "vitest";
import { give } from "@/lib/giving/checkout/give";
import { tokenizeCard } from "@/lib/giving/instruments/tokenize-card";
import { listFunds } from "@/lib/records/funds/funds";
import {
  cardBody,
  CARDS,
  EXPIRY_YEAR,
  mailTo,
  MONTHLY,
  newAddress,
  newDonor,
  newMerchant,
} from "../support/client";
import { cli, gift, mail, newOrg, stack } from "../support/org";
import { churchAndSchool } from "../support/two-merchants";

describe("a routed gift", () => {
  test("goes to its fund's merchant, says why, and is refunded and renewed there", async () => {
    const { org, school, ids, give, sales, history } = await churchAndSchool();
    const [toChurch, toSchool] = [(await give()).body, (await give({ fundId: ids.fund, ...MONTHLY })).body];
    expect(await sales()).toEqual([1, 1]);
    // The two merchants count from the same number.
    expect(toSchool.transactionId).toBe(toChurch.transactionId);
    expect(await history(toSchool.donationId)).toContain("“School”, by rule 1 (gifts to School Fund)");
    expect((await org.api("GET", `/recurring-gifts/${toSchool.recurringGiftId}`)).body.connectionId).toBe(
      ids.school,
    );

    expect(
      (await org.api("POST", `/donations/${toSchool.donationId}/refunds`, { amountCents: 500 })).status,
    ).toBe(200);
    await school.control("clock", { days: 33 });
    expect(await org.reconcile()).toMatchObject({ needsAttention: 0, errors: [] });
    expect(
      (await org.api("GET", "/donations")).body.data.map((each) => [
        each.source,
        each.connectionId,
        each.refundedCents,
      ]),
    ).toEqual([
      ["renewal", ids.school, 0],
      ["online", ids.school, 500],
      ["online", ids.church, 0],
    ]);
  });

  test("is routed by its amount before the fee, and by whether it recurs", async () => {
    const { ids, putRules, give, sales } = await churchAndSchool();
    await putRules([
      { when: { minCents: 10_000 }, connectionId: ids.school },
      { when: { recurring: true }, connectionId: ids.school },
    ]);
    await give({ amount: "99.99", coverFees: true });
    expect(await sales()).toEqual([1, 0]);
    await give({ amount: "100" });
    await give(MONTHLY);
    expect(await sales()).toEqual([1, 2]);
  });

  test("with a token from a connection that its rule doesn't name is refused, uncharged", async () => {
    const { org, ids, request, sales } = await churchAndSchool();
    const { status, body } = await org.donate({ ...(await request()), fundId: ids.fund });
    expect([status, body.tokenizeAgain, await sales(), await org.gifts()]).toEqual([409, true, [0, 0], []]);
  });

  test("takes its new card at its own connection, whatever the rules say by then", async () => {
    const { org, school, ids, putRules, give } = await churchAndSchool();
    const { recurringGiftId } = (await give({ fundId: ids.fund, ...MONTHLY })).body;
    await putRules([]);
    await org.api("PATCH", `/connections/${ids.school}`, { status: "inactive" });
    const owner = await org.member();
    const change = async (purpose) =>
      owner.act("changeAction", {
        id: recurringGiftId,
        kind: "card",
        token: (await org.tokenize(CARDS.mastercard, purpose)).body.token,
      });
    expect([(await change({})).status, (await change({ recurringGiftId })).ok]).toEqual([400, true]);
    expect(await school.requests("patchContract")).toHaveLength(1);
  });

  test("charges that only the gateways have are two items, though their ids are equal", async () => {
    const { org, school } = await churchAndSchool();
    const { referencePrefix } = await org.load();
    for (const merchant of [org.merchant, school]) {
      const { Token } = (
        await merchant.portal("POST", "/merchants/{mk}/tokens/cards", {
          CardNumber: CARDS.visa,
          ExpirationDate: `12${EXPIRY_YEAR}`,
        })
      ).body;
      await merchant.portal("POST", "/v2/transactions/bcp", {
        merchantKey: merchant.credentials.merchantKey,
        Token,
        TransactionType: "Sale",
        InvoiceData: { TotalAmount: 5, InvoiceNumber: `${referencePrefix}X` },
      });
    }
    await org.reconcile();
    expect((await org.attention()).map(({ summary }) => summary.slice(0, 29)).sort()).toEqual([
      "At “Church”: Transaction 5001",
      "At “School”: Transaction 5001",
    ]);
  });
});

describe("the fallback", () => {
  test("takes gifts while the first choice is down; the owners hear of it, and it comes back by itself", async () => {
    const { org, ids, proxy, give, sales, statusOf, history } = await churchAndSchool();
    const owner = await org.member();
    await proxy.stop();
    expect(await history((await give()).body.donationId)).toMatch(
      /the fallback of rule 2.*“Church” could not take the card\. The host could not be reached/,
    );
    await expect.poll(() => statusOf(ids.church)).toBe("error");
    expect((await mail(owner.email, /“Church” is failing/)).text).toContain("could not be reached");
    expect(await history((await give()).body.donationId)).toContain("“Church” is failing");
    expect([await sales(), await statusOf(ids.school)]).toEqual([[0, 2], "active"]);

    await proxy.start();
    await expect.poll(() => statusOf(ids.church)).toBe("active");
    await give();
    expect(await sales()).toEqual([1, 2]);
    expect(
      (await mailTo(stack.dir, owner.email)).filter(({ subject }) => subject.includes("failing")),
    ).toHaveLength(1);
  });

  test.each([{ status: 500 }, { action: "drop", when: "after" }, { status: 200, body: {} }])(
    "tokenizes after %j",
    async (fault) => {
      const { org, give, sales } = await churchAndSchool();
      await org.merchant.fault({ call: "tokenize", ...fault });
      expect([(await give()).status, await sales()]).toEqual([200, [0, 1]]);
    },
  );

  test("never sees a card that was refused", async () => {
    const { org, school } = await churchAndSchool();
    await org.merchant.fault({
      call: "tokenize",
      status: 400,
      body: { ResponseStatus: { ErrorCode: "Invalid", Message: "Bad card" } },
    });
    expect([(await org.tokenize()).status, await school.requests("tokenize")]).toEqual([402, []]);
  });

  test("takes a charge that was not sent, once the card is tokenized again", async () => {
    const { org, give, sales, history } = await churchAndSchool();
    await org.merchant.fault({ call: "sale", status: 405 });
    const first = (await give()).body;
    expect(first).toMatchObject({ status: "failed", tokenizeAgain: true });
    const second = (await give({ fallbackFor: first.donationId })).body;
    expect([second.status, await sales()]).toEqual(["succeeded", [0, 1]]);
    expect(await history(second.donationId)).toContain("The charge could not be sent to “Church”");
  });

  test("never takes a declined charge, even when a client asks", async () => {
    const { school, give } = await churchAndSchool();
    const { body } = await give({ card: CARDS.noFunds });
    await give({ card: CARDS.noFunds, fallbackFor: body.donationId });
    expect([body.status, body.tokenizeAgain, await school.requests("sale")]).toEqual([
      "declined",
      undefined,
      [],
    ]);
  });

  test("never takes an unknown charge, nor its donor's repeat of it", async () => {
    const { org, school, ids, give } = await churchAndSchool();
    await org.merchant.fault({ call: "report", times: 1000 });
    await org.merchant.fault({ call: "sale", when: "after", action: "drop" });
    const donor = newDonor();
    const { body } = await give({ donor });
    const repeat = await give({ donor, fundId: ids.fund });
    expect([body.status, body.tokenizeAgain, repeat.status, repeat.body.donationId]).toEqual([
      "confirming",
      undefined,
      202,
      body.donationId,
    ]);
    await org.merchant.clearFaults();
    await org.reconcile();
    expect([(await gift(body.donationId)).status, await school.requests("sale")]).toEqual(["succeeded", []]);
  });

  test("is not promised where there is none", async () => {
    const { org, give } = await churchAndSchool({ fallback: false });
    await org.merchant.fault({ call: "sale", status: 405 });
    const { body } = await give();
    expect([body.status, body.tokenizeAgain]).toEqual(["failed", undefined]);
  });
});

describe("the rules", () => {
  test("come back as they were put, and a wrong list changes nothing", async () => {
    const { org, ids, config, putRules } = await churchAndSchool();
    const other = await newOrg();
    const live = (
      await org.api("POST", "/connections", {
        provider: "syntch",
        config: { ...config, paymentMode: "production" },
      })
    ).body.id;
    const rules = [
      {
        when: { minCents: 100, maxCents: 200, fundId: ids.fund, method: "card", recurring: false },
        connectionId: ids.school,
        fallbackConnectionId: ids.church,
      },
    ];
    expect((await putRules(rules)).body).toEqual({ rules });

    for (const [change, complaint] of [
      [{ connectionId: (await other.main()).id }, /Rule 2 names a connection/],
      [{ fallbackConnectionId: "nonsense" }, /names a connection/],
      [{ when: { fundId: (await listFunds(other.id))[0].id } }, /names a fund/],
      [{ fallbackConnectionId: live }, /mixes a sandbox/],
      [{ connectionId: live }, /mixes sandbox with live/],
      [{ fallbackConnectionId: ids.school }, /both its first choice and its fallback/],
      [{ when: { minCents: 2, maxCents: 1 } }, /smallest amount above/],
      [{ when: { minCents: 1.5 } }, /whole number of cents/],
      [{ when: { fund: ids.fund } }, /holds only/],
      [{ hold: true }, /go-live checklist/],
    ]) {
      const { status, body } = await putRules([...rules, { when: {}, connectionId: ids.school, ...change }]);
      expect([status, body.error?.message]).toEqual([400, expect.stringMatching(complaint)]);
    }
    expect((await putRules(Array(101).fill(rules[0]))).body.error.message).toContain("100 rules at most");
    expect((await org.api("GET", "/routing-rules")).body).toEqual({ rules });
  });

  test("saved at once by several callers end as one caller's list", async () => {
    const { org, ids, putRules } = await churchAndSchool();
    const lists = [1, 2, 3, 4].map((count) =>
      Array(count).fill({ when: { minCents: count }, connectionId: ids.school }),
    );
    expect((await Promise.all(lists.map(putRules))).map(({ status }) => status)).toEqual([
      200, 200, 200, 200,
    ]);
    expect(lists).toContainEqual((await org.api("GET", "/routing-rules")).body.rules);
  });

  test("follow a change of merchant, and send no test gift to a live one after a change of mode", async () => {
    const { org, ids, give, school } = await churchAndSchool({ mode: "production" });
    const next = await newMerchant(stack.urls.simulator);
    const { id } = (await org.api("PATCH", `/connections/${ids.school}`, { config: next.credentials })).body;
    expect((await gift((await give({ fundId: ids.fund })).body.donationId)).connectionId).toBe(id);
    await org.configure({ paymentMode: "sandbox" });
    expect((await gift((await give({ fundId: ids.fund })).body.donationId)).mode).toBe("sandbox");
    expect([(await next.approved()).length, await school.approved()]).toEqual([1, []]);
  });

  test("are passed over for the checklist, which proves the connection that it is given", async () => {
    const { org, sales } = await churchAndSchool();
    expect((await cli("checklist", org.slug, "--connection", "School", "--json")).json().result).toBe(
      "passed",
    );
    expect(await sales()).toEqual([0, 2]);
  });

  test("are nowhere to be seen with one connection", async () => {
    const org = await newOrg();
    const owner = await org.member();
    const { donationId } = (await org.give()).body;
    for (const page of ["/dashboard/settings", "/dashboard/gateway", `/dashboard/gifts/${donationId}`])
      expect((await owner.get(page)).text).not.toMatch(
        /settings\/routing|main connection|fallback of|\brules?\b/i,
      );
  });
});

test("a one-time gift takes eight round trips to the database, with one connection or with rules", async () => {
  for (const org of [await newOrg(), (await churchAndSchool()).org]) {
    const spy = vi.spyOn(pg.Client.prototype, "query");
    const { value } = await tokenizeCard(cardBody(org.id), newAddress());
    const { status } = await give(
      { orgId: org.orgId, token: value.token, amount: 25, donor: newDonor() },
      newAddress(),
    );
    // Not the gift's own: setting up a pooled connection, the batched call log, and each second's standby check.
    const trips = spy.mock.calls.filter(
      ([statement]) =>
        !/pg_backend_pid|SET TIME ZONE|gateway_calls|"isStandby"/.test(statement.text ?? statement),
    );
    spy.mockRestore();
    expect([status, trips.length]).toEqual(["succeeded", 8]);
  }
});
