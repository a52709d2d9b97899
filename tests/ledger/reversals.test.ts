// Refunds and disputes, alone and where they meet.
import { expect, test } from "vitest";
import { readSettlements } from "@/lib/books/deposits/read-settlements";
import { exportGifts } from "@/lib/books/reports/export-gifts";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { settleRefund } from "@/lib/giving/refunds/settle-refund";
import { importGifts } from "@/lib/imports/import-gifts";
import { db } from "@/lib/platform/db";
import { newBooks } from "../support/books";
import { mailTo } from "../support/client";
import { atStripe } from "../support/deferred";
import { ledgerOf } from "../support/ledger";
import { mail, mailIsSent, stack } from "../support/org";

async function paidAtStripe(amount: string) {
  const site = await atStripe();
  const { donationId: id, transactionId, request } = await site.byCard({ amount });
  return {
    ...site,
    ...ledgerOf(site.org),
    id,
    email: request.donor.email,
    refund: (body = {}) => site.org.api("POST", `/donations/${id}/refunds`, body),
    dispute: (action: string, more = {}) =>
      site.provider.control("disputes", { payment_intent: transactionId, action, ...more }),
    latestRefund: async () => (await site.provider.ledger()).refund.at(-1).id,
    async subjectsToDonor() {
      await mailIsSent();
      return (await mailTo(stack.dir, request.donor.email)).map(({ subject }) => subject);
    },
  };
}

test("a dispute of part of a gift takes only that part, until it is won", async () => {
  const gift = await paidAtStripe("1000");
  await gift.dispute("open", { amount: 1000 });
  await gift.settle();
  expect(await gift.shown(gift.id)).toMatchObject({
    status: "disputed",
    disputedCents: 1000,
    netCents: 99_000,
    currency: "USD",
  });
  expect(await gift.statementCents(gift.id)).toBe(99_000);
  expect(await gift.totalCents()).toBe(99_000);
  const { text } = await (await gift.org.member()).get(`/dashboard/gifts/${gift.id}`);
  expect(text).toMatch(/Taken back in a dispute.*-\$10\.00.*Counts as.*\$990\.00/);

  await gift.dispute("won");
  await gift.settle();
  expect(await gift.entries(gift.id)).toEqual(["gift 100000", "dispute -1000", "dispute_reversal 1000"]);
  expect(await gift.kinds()).toEqual([]);
});

test.each([
  ["resolution", 0],
  ["block", 4000],
])("a dispute that is prevented by a %s leaves %i cents", async (caseType, netCents) => {
  const gift = await paidAtStripe("40");
  await gift.dispute("prevented", { case_type: caseType });
  await gift.byCard({ amount: "100" });
  await gift.settle();
  expect((await gift.shown(gift.id)).netCents).toBe(netCents);
  expect((await gift.balances())["General Fund"]).toBe(-10_000 - netCents);
  expect(await gift.kinds()).toEqual([]);
});

test("a refund that waits for the balance is pending, flagged, and told to the donor only once it is paid", async () => {
  const gift = await paidAtStripe("50");
  await gift.provider.control("settings", { refunds: "short_balance" });
  expect(await gift.refund()).toMatchObject({
    status: 202,
    body: {
      status: "pending",
      donation: { status: "succeeded", refundedCents: 0, pendingRefundCents: 5000 },
    },
  });
  expect((await gift.refund()).status).toBe(409);
  await gift.org.reconcile();
  expect(await gift.kinds()).toEqual(["refund_pending"]);
  expect((await gift.subjectsToDonor()).join()).not.toContain("refund");

  await gift.provider.control("finish-refund", { id: await gift.latestRefund() });
  await gift.org.reconcile();
  expect(await gift.shown(gift.id)).toMatchObject({ status: "refunded", netCents: 0, pendingRefundCents: 0 });
  expect(await gift.kinds()).toEqual([]);
  expect((await gift.audited()).slice(-3)).toEqual([
    "Asked to refund a gift",
    "A refund is pending",
    "Refunded a gift",
  ]);
  await mail(gift.email, /Your refund/);
});

test("staff are told when a pending refund fails", async () => {
  const gift = await paidAtStripe("50");
  await gift.provider.control("settings", { refunds: "slow" });
  await gift.refund();
  await gift.provider.control("fail-refund", { id: await gift.latestRefund() });
  await gift.settle();
  expect(await gift.kinds()).toEqual(["refund_failed"]);
  expect(await gift.entries(gift.id)).toEqual(["gift 5000"]);
});

test("a refund that fails after its payout leaves that deposit as it was, and the next holds the money", async () => {
  const gift = await paidAtStripe("100");
  await gift.refund({ amountCents: 3000 });
  await gift.settle();
  const [first] = await gift.deposits();
  const exported = await gift.journal();

  await gift.provider.control("fail-refund", { id: await gift.latestRefund() });
  await gift.settle();
  const deposits = await gift.deposits();
  expect(deposits).toContainEqual(first);
  expect(deposits.find(({ id }) => id !== first.id)).toMatchObject({
    funds: [{ amountCents: 3000 }],
    unmatchedCents: 0,
  });
  expect(await gift.journal()).toEqual(expect.arrayContaining(exported));
  expect(await gift.entries(gift.id)).toEqual(["gift 10000", "refund -3000", "refund_reversal 3000"]);
  expect(await gift.kinds()).toEqual(["refund_voided"]);
});

test.each([
  ["each as it happens", true],
  ["all at once", false],
])(
  "a refund, a lost dispute and the refund's failure, read %s, leave nothing and no advice",
  async (_, readsEach) => {
    const gift = await paidAtStripe("100");
    await gift.refund();
    await gift.dispute("open", { amount: 10_000 });
    await gift.dispute("lost");
    if (readsEach) {
      await gift.org.reconcile();
      expect(await gift.kinds()).toEqual(["money_lost"]);
    }
    await gift.provider.control("fail-refund", { id: await gift.latestRefund() });
    await gift.org.reconcile();
    expect(await gift.shown(gift.id)).toMatchObject({ status: "disputed", refundedCents: 0, netCents: 0 });
    expect(await gift.statementCents(gift.id)).toBe(0);
    expect(await gift.kinds()).toEqual([]);
    expect((await gift.subjectsToDonor()).join()).not.toContain("cancelled");
  },
);

test("the audit log says that a refused refund was asked for, and not made", async () => {
  const gift = await paidAtStripe("20");
  await gift.dispute("open");
  expect((await gift.refund({ amountCents: 500 })).status).toBe(422);
  expect((await gift.audited()).slice(-2)).toEqual(["Asked to refund a gift", "A refund was not made"]);
});

test("a refund can name its funds", async () => {
  const { org, funds, give, giftOf, must } = await newBooks();
  ledgerOf(org);
  const allocations = [
    { fundId: funds.general, amount: 70 },
    { fundId: funds.camp, amount: 30 },
  ];
  const { id } = await give({ amount: 100, coverFees: true, allocations });
  const refund = (body, headers?) => org.api("POST", `/donations/${id}/refunds`, body, headers);
  const from = (fundId: string, amountCents: number) => ({ allocations: [{ fundId, amountCents }] });

  expect((await refund(from(funds.camp, 3100))).body.error.message).toBe(
    "At most $30.99 is left to refund from Camp.",
  );
  expect((await refund(from(funds.roof, 100))).status).toBe(400);
  expect((await refund({ ...from(funds.camp, 100), amountCents: 200 })).status).toBe(400);
  const key = { "Idempotency-Key": "camp" };
  expect((await refund(from(funds.camp, 3000), key)).body).toMatchObject({
    status: "succeeded",
    amountCents: 3000,
  });
  expect((await refund(from(funds.general, 3000), key)).status).toBe(409);
  await must("refundAction", { id, amount: "0.99", fundId: funds.camp, formKey: "a" });
  expect(await giftOf(id)).toMatchObject({
    notDeductibleCents: 0,
    allocations: [
      { refundedCents: 0, netCents: 7231 },
      { refundedCents: 3099, netCents: 0 },
    ],
  });
});

test("a refund that an earlier release took for paid is flagged while it waits for the balance", async () => {
  const gift = await paidAtStripe("50");
  await gift.provider.control("settings", { refunds: "short_balance" });
  const { body: refund } = await gift.refund();
  await settleRefund(await db().refund.findUnique({ where: { id: refund.id } }), { status: "succeeded" });
  await gift.org.reconcile();
  expect(await gift.kinds()).toEqual(["refund_pending"]);
  await gift.provider.control("finish-refund", { id: await gift.latestRefund() });
  await gift.org.reconcile();
  expect(await gift.kinds()).toEqual([]);
});

test("a dispute that the comparison has passed by is found from its payout", async () => {
  const gift = await paidAtStripe("66");
  await gift.dispute("prevented", { case_type: "resolution" });
  await gift.byCard({ amount: "100" });
  await gift.provider.control("settle");
  await readSettlements(await paymentOrg(gift.org.id), await gift.org.main());
  expect((await gift.shown(gift.id)).netCents).toBe(0);
});

test("our own export brings a partly disputed gift back for what stands of it", async () => {
  const gift = await paidAtStripe("1000");
  await gift.dispute("open", { amount: 1000 });
  await gift.org.reconcile();
  let file = "";
  for await (const chunk of exportGifts(gift.org.actor, {})) file += chunk;
  const { org } = await newBooks();
  await importGifts(org.actor, "America/New_York", Buffer.from(file), { dryRun: false });
  expect(await org.gifts()).toMatchObject([{ amountCents: 100_000, netCents: 99_000 }]);
});
