import { expect, test } from "vitest";
import { requeueUnfinished } from "@/lib/jobs/upkeep";
import { db } from "@/lib/platform/db";
import { withoutBackOff } from "../support/back-off";
import { CARDS, mailTo, MONTHLY } from "../support/client";
import { gift, mail, mailIsSent, newOrg, stack } from "../support/org";

const HOUR = 3_600_000;
const age = (id: string, ms = HOUR) =>
  db().donation.update({ where: { id }, data: { gaveAt: new Date(Date.now() - ms) } });

/** A gift whose reply is lost, and which the report doesn't show yet. */
async function unknownGift(fault = {}, more = {}, options = {}) {
  const org = await newOrg(options);
  await org.merchant.control("settings", { reportLagMs: HOUR });
  await org.merchant.fault({ call: "sale", when: "after", action: "drop", ...fault });
  const request = await org.request(more);
  const answer = await org.donate(request);
  return {
    org,
    request,
    answer,
    id: answer.body.donationId,
    showReport: () => org.merchant.control("settings", { reportLagMs: 0 }),
  };
}

test("a sale that times out is sent once, stays unknown, and the donor is asked not to give again", async () => {
  const { org, request, answer, id } = await unknownGift({ action: "hang" });
  expect([answer.status, answer.body.status]).toEqual([202, "confirming"]);
  expect(answer.body.error).toContain("we are confirming your gift; please don't give again");
  await org.reconcile();
  expect((await org.donate(request)).status).toBe(202);
  expect([(await gift(id)).status, (await org.merchant.requests("sale")).length]).toEqual(["unknown", 1]);
});

test("the worker finds the charge by itself, and the receipt and the contract follow once", async () => {
  const { org, request, showReport } = await unknownGift({}, MONTHLY);
  await showReport();
  await expect
    .poll(withoutBackOff("resolve-gift:%", async () => (await org.donate(request)).body))
    .toMatchObject({
      status: "succeeded",
      subscriptionId: expect.any(String),
      transactionId: expect.any(String),
    });
  await org.reconcile();
  await mail(request.donor.email, /is set up/);
  await mailIsSent();
  expect(
    (await mailTo(stack.dir, request.donor.email)).filter(({ subject }) => /receipt/.test(subject)),
  ).toHaveLength(1);
  const { transactions, contracts } = await org.merchant.ledger();
  expect([transactions.length, contracts.length]).toEqual([1, 1]);
});

test("a lookup that a killed worker held is taken over", async () => {
  const { id, showReport } = await unknownGift();
  await db()
    .$executeRaw`UPDATE graphile_worker._private_jobs SET locked_by = 'killed', locked_at = now() - interval '10 seconds' WHERE key = ${`resolve-gift:${id}`}`;
  await showReport();
  await requeueUnfinished();
  await expect.poll(async () => (await gift(id)).status).toBe("succeeded");
});

test("a lost decline is recorded as a decline", async () => {
  const { org, request, showReport } = await unknownGift({}, { card: CARDS.noFunds });
  await showReport();
  await org.reconcile();
  expect((await org.donate(request)).body.error).toContain("Insufficient funds");
});

test("while a gift is unknown, the same donor and amount get its state, now and after it is resolved", async () => {
  const { org, request, id, showReport } = await unknownGift();
  const again = await org.request({ donor: request.donor, card: CARDS.mastercard });
  const answer = await org.donate(again);
  expect([answer.status, answer.body.donationId, answer.body.last4]).toEqual([202, id, undefined]);
  await showReport();
  await org.reconcile();
  expect((await org.donate(again)).body).toMatchObject({ status: "succeeded", donationId: id });
  expect(await org.merchant.requests("sale")).toHaveLength(1);
});

test("another amount from the same donor is another gift", async () => {
  const { org, request } = await unknownGift();
  expect((await org.give({ donor: request.donor, amount: "26" })).status).toBe(200);
});

test("a charge that is not in the report counts as not made only after the grace period", async () => {
  const { org, request, id } = await unknownGift({ when: "before" });
  await org.reconcile();
  expect((await gift(id)).status).toBe("unknown");
  await age(id);
  await org.reconcile();
  expect([(await gift(id)).status, (await org.donate(request)).status]).toEqual(["failed", 503]);
});

test.each([{}, { Pagination: null }])(
  "a report that answers %j doesn't show that a charge was not made",
  async (body) => {
    const { org, request, id, showReport } = await unknownGift();
    await org.merchant.fault({ call: "report", status: 200, body, times: 1000 });
    await age(id);
    await org.reconcile();
    expect([(await gift(id)).status, (await org.donate(request)).status]).toEqual(["unknown", 202]);
    expect((await org.attention()).map(({ kind }) => kind)).toContain("unknown_gift");
    await Promise.all([org.merchant.clearFaults(), showReport()]);
    await org.reconcile();
    expect([(await gift(id)).status, await org.attention()]).toEqual(["succeeded", []]);
  },
);

test("a charge that turns up after it counted as not made is still recorded, and flagged", async () => {
  const { org, id, showReport } = await unknownGift();
  await age(id);
  await org.reconcile();
  expect((await gift(id)).status).toBe("failed");
  await showReport();
  await org.reconcile();
  expect([(await gift(id)).status, (await org.attention()).map(({ kind }) => kind)]).toEqual([
    "succeeded",
    ["late_charge"],
  ]);
});

test("a first charge that turns up after its donor has given again starts no second contract", async () => {
  const { org, request, id, showReport } = await unknownGift({}, MONTHLY);
  await age(id);
  await org.reconcile();
  await org.give({ ...MONTHLY, donor: request.donor, card: CARDS.mastercard });
  await showReport();
  await org.reconcile();
  expect([(await gift(id)).status, (await org.merchant.ledger()).contracts.length]).toEqual(["succeeded", 1]);
  expect((await mail(request.donor.email, /went through after all/)).text).toContain("will not repeat");
});

test("an unknown charge that was voided in the portal is not paid, and gets no contract", async () => {
  const { org, id, showReport } = await unknownGift({}, MONTHLY);
  const OriginalTransaction = { TransactionId: (await org.merchant.approved())[0].pnRef };
  await org.merchant.portal("POST", "/v2/transactions/bcp", { TransactionType: "Void", OriginalTransaction });
  await showReport();
  await org.reconcile();
  expect([(await gift(id)).status, (await org.merchant.ledger()).contracts]).toEqual(["failed", []]);
});

test("a report that fails proves nothing, however old the gift", async () => {
  const { org, id } = await unknownGift();
  await org.merchant.fault({ call: "report", status: 200, body: "<html>", times: 1000 });
  await age(id);
  await org.reconcile();
  expect([(await gift(id)).status, (await org.attention()).map(({ kind }) => kind)]).toEqual([
    "unknown",
    ["unknown_gift"],
  ]);
});

test("an unknown gift is looked up at its own merchant, after a change to another", async () => {
  const { org, id, showReport } = await unknownGift();
  await org.configure((await newOrg()).merchant.credentials);
  await showReport();
  await age(id);
  await org.reconcile();
  expect([(await gift(id)).status, await org.attention()]).toEqual(["succeeded", []]);
});

test("behind a proxy that blocks reports and PATCH, giving and cancelling work, and the dashboard says what doesn't", async () => {
  const { org, id, showReport } = await unknownGift({}, {}, { baseUrl: stack.urls.fieldProxy });
  const owner = await org.member();
  await showReport();
  await age(id);
  const { body } = await org.give(MONTHLY);
  expect(body.subscriptionId).toBeDefined();
  expect(await owner.act("changeAction", { id: body.recurringGiftId, kind: "pause" })).toMatchObject({
    ok: false,
    message: expect.stringContaining("Nothing was changed"),
  });
  expect((await org.reconcile()).blocked).toHaveLength(2);
  expect((await gift(id)).status).toBe("unknown");
  expect((await org.api("POST", `/recurring-gifts/${body.recurringGiftId}/cancel`)).body.status).toBe(
    "cancelled",
  );
  expect((await org.merchant.ledger()).contracts).toEqual([]);
  expect((await org.api("POST", `/donations/${body.donationId}/refunds`)).body.status).toBe("succeeded");
  const { text } = await owner.get("/dashboard/gateway");
  for (const words of ["unknown gifts stay unknown", "Reading contracts", "Changing contracts"])
    expect(text).toContain(words);
  expect(await org.status()).toMatchObject({ credentials: "active", breaker: "closed" });

  const item = (await org.attention()).find(({ kind }) => kind === "unknown_gift");
  expect(
    (await owner.act("settleAction", { id: item.id, finding: "paid", note: "" })).fieldErrors,
  ).toHaveProperty("note");
  expect(
    (
      await owner.act("settleAction", {
        id: item.id,
        finding: "paid",
        transactionId: "77",
        note: "Seen in the portal",
      })
    ).ok,
  ).toBe(true);
  expect([await gift(id), await org.attention()]).toMatchObject([
    { status: "succeeded", transactionId: "77" },
    [{ kind: "poll_blocked" }, { kind: "poll_blocked" }],
  ]);
});
