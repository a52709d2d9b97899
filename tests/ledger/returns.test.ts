// Returns, where they meet refunds, retries and a person's mistake.
import { afterEach, describe, expect, test, vi } from "vitest";
import { settleByHand } from "@/lib/books/reconcile/settle-by-hand";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { db } from "@/lib/platform/db";
import { newBooks, TODAY } from "../support/books";
import { ACCOUNTS, MONTHLY } from "../support/client";
import { atStripe, atSyntch } from "../support/deferred";
import { ledgerOf } from "../support/ledger";
import { mail } from "../support/org";

afterEach(() => vi.useRealTimers());

describe.each([
  ["Syntch", atSyntch],
  ["Stripe", atStripe],
])("at %s", (_, start) => {
  test("a refunded debit that is then returned is not debited again, and staff are told of the loss", async () => {
    const site = await start();
    const books = ledgerOf(site.org);
    const { donationId, transactionId } = await site.debit(undefined, { ...MONTHLY, amount: "500" });
    await site.settle();
    expect((await site.org.api("POST", `/donations/${donationId}/refunds`, {})).status).toBe(200);
    await site.sendBack(transactionId, true);
    await site.org.reconcile();
    await site.pass(4);
    expect(await site.debits()).toEqual([50_000]);
    expect(await books.statementCents(donationId)).toBe(0);
    expect(await site.org.attention()).toMatchObject([
      { kind: "money_lost", summary: expect.stringContaining("$500.00 more") },
    ]);
  });

  test("a return that staff recorded by mistake gives way when the debit settles, and nothing is debited again", async () => {
    const site = await start();
    const books = ledgerOf(site.org);
    const { donationId, request } = await site.debit(undefined, { ...MONTHLY, amount: "300" });
    await site.org.api("POST", `/donations/${donationId}/returns`, { reason: "R01" });
    for (const days of [3, 2, 3]) await site.pass(days);
    expect(await site.debits()).toEqual([30_000]);
    expect(await books.statementCents(donationId)).toBe(30_000);
    expect(await site.kinds()).toEqual(["return_contradicted"]);
    expect((await site.deposits()).filter(({ kind }) => kind === "bounce")).toEqual([]);
    await mail(request.donor.email, /receipt/);
  });

  test("a return that staff put down to lack of funds stops the gift when the provider calls it unauthorized", async () => {
    const site = await start();
    ledgerOf(site.org);
    const { donationId, transactionId, request } = await site.debit(undefined, MONTHLY);
    await site.org.api("POST", `/donations/${donationId}/returns`, { reason: "R01" });
    await site.provider.control("settle");
    await site.sendBack(transactionId, false);
    for (const days of [1, 3, 31]) await site.pass(days);
    expect(await site.debits()).toEqual([2500]);
    await mail(request.donor.email, /has stopped/);
  });
});

test("the provider's graver reason for a return is also seen weeks after the debit settled", async () => {
  const site = await atSyntch();
  ledgerOf(site.org);
  const { donationId, transactionId } = await site.debit(undefined, MONTHLY);
  await site.settle();
  await site.org.api("POST", `/donations/${donationId}/returns`, { reason: "R01" });
  for (const days of [4, 12, 1]) await site.pass(days);
  await site.sendBack(transactionId, false);
  for (const days of [1, 31]) await site.pass(days);
  expect(await site.debits()).toEqual([2500, 2500]);
});

describe("a contract's renewal, which has no invoice number, is asked about before staff", () => {
  async function renew(site) {
    await site.pass(31);
    return db().donation.findFirstOrThrow({ where: { orgId: site.org.id, source: "renewal" } });
  }

  test("record its return, so that a settlement from before is no contradiction", async () => {
    const site = await atSyntch();
    ledgerOf(site.org);
    await site.debit(undefined, MONTHLY);
    const { id, status } = await renew(site);
    expect(status).toBe("processing");
    await site.provider.control("settle");
    await site.org.api("POST", `/donations/${id}/returns`, { reason: "R10" });
    await site.pass(1);
    expect((await site.shown(id)).status).toBe("returned");
    expect(await site.kinds()).toEqual([]);
  });

  test("refund it, so that a refund made in the portal is not made again", async () => {
    const site = await atSyntch();
    ledgerOf(site.org);
    await site.byCard({ ...MONTHLY, amount: "100" });
    const { id, transactionId } = await renew(site);
    await site.provider.control("settle");
    const inPortal = { transactionId, amountCents: 10_000, invoiceNumber: "portal", token: null };
    await gatewayFor(await site.org.main()).refund(inPortal);
    expect((await site.org.api("POST", `/donations/${id}/refunds`, {})).status).toBe(409);
    expect((await site.shown(id)).status).toBe("refunded");
  });
});

test("a chargeback that staff recorded can be taken back, and one that the provider reports can't", async () => {
  const site = await atSyntch();
  const books = ledgerOf(site.org);
  const card = await site.byCard({ amount: "40" });
  const debit = await site.debit();
  await site.settle();
  const undo = ({ donationId }) =>
    site.org.api("POST", `/donations/${donationId}/returns/undo`, { reason: "Wrong gift" });
  expect((await undo(card)).status).toBe(409);

  await site.org.api("POST", `/donations/${card.donationId}/returns`, { reason: "Fraud" });
  expect((await books.balances()).Checking).toBe(2500);
  expect((await undo(card)).body).toMatchObject({ status: "succeeded", netCents: 4000 });
  expect((await books.balances()).Checking).toBe(6500);
  expect(await books.entries(card.donationId)).toEqual(["gift 4000", "return -4000", "return_reversal 4000"]);
  await mail(card.request.donor.email, /A correction/);

  await site.org.api("POST", `/donations/${debit.donationId}/returns`, { reason: "R10" });
  await site.sendBack(debit.transactionId, false);
  await site.org.reconcile();
  expect((await undo(debit)).body.error.message).toContain("provider itself reports");
});

test("a check that did not bounce after all is in the bank again", async () => {
  const { org, count, must, deposits } = await newBooks();
  const books = ledgerOf(org);
  await count([{ amount: "75", reference: "101" }]);
  const [{ id }] = await org.gifts();
  for (let round = 0; round < 2; round++) {
    await must("bounceCheckAction", { id, returnedOn: TODAY, reason: "No funds" });
    expect(await books.balances()).toEqual({});
    await must("takeBackReturnAction", { id, reason: "It was another check" });
    expect(await books.balances()).toEqual({ Checking: 7500, "General Fund": -7500 });
  }
  expect(await deposits()).toHaveLength(1);
});

test("taking back a return after its retry tells staff that the donor has paid twice", async () => {
  const site = await atSyntch();
  ledgerOf(site.org);
  const { donationId } = await site.debit(undefined, MONTHLY);
  await site.settle();
  await site.org.api("POST", `/donations/${donationId}/returns`, { reason: "R01" });
  await site.pass(4);
  await site.org.api("POST", `/donations/${donationId}/returns/undo`, { reason: "Wrong gift" });
  expect(await site.org.attention()).toMatchObject([
    { kind: "return_contradicted", summary: expect.stringContaining("paid twice") },
  ]);
});

test.each([
  ["40", {}, []],
  ["100", { Checking: -10_000, "Uncategorized Income": 10_000 }, ["money_lost"]],
])(
  "a chargeback and a portal refund of $%s give the same bank account in either order",
  async (amount, balances, kinds) => {
    for (const seesRefundFirst of [true, false]) {
      const site = await atSyntch();
      const books = ledgerOf(site.org);
      const { donationId, transactionId } = await site.byCard({ amount: "100" });
      await site.settle();
      const refund = {
        transactionId,
        amountCents: 100 * Number(amount),
        invoiceNumber: "portal",
        token: null,
      };
      await gatewayFor(await site.org.main()).refund(refund);
      if (seesRefundFirst) await site.org.reconcile();
      await site.org.api("POST", `/donations/${donationId}/returns`, { reason: "Fraud" });
      await site.settle();
      expect(await books.balances()).toEqual(balances);
      expect(await site.kinds()).toEqual(kinds);
    }
  },
);

test("once a debit is returned, staff are told to cancel its pending refund, and not to pay it", async () => {
  const site = await atStripe();
  ledgerOf(site.org);
  const { donationId, transactionId } = await site.debit();
  await site.settle();
  await site.provider.control("settings", { refunds: "short_balance" });
  await site.org.api("POST", `/donations/${donationId}/refunds`, {});
  await site.sendBack(transactionId, false);
  await site.org.reconcile();
  expect(await site.kinds()).toEqual(["refund_not_owed"]);
});

/** Staff answer an item that is raised here, as it would be after days of trouble. */
async function answer({ org }, kind: string, subject: string, finding: string) {
  const { id } = await db().attentionItem.create({
    data: { orgId: org.id, kind, subject, summary: "Unknown." },
  });
  await settleByHand(org.actor, { id, finding, note: "I think so." });
}

describe("the provider outranks staff who say that", () => {
  test("a refund went back", async () => {
    const site = await atSyntch();
    ledgerOf(site.org);
    const { donationId } = await site.byCard({ amount: "100" });
    const { id: connectionId } = await site.org.main();
    const { id } = await db().refund.create({
      data: {
        orgId: site.org.id,
        donationId,
        connectionId,
        status: "unknown",
        amountCents: 4000,
        actor: "a",
      },
    });
    await answer(site, "unknown_refund", id, "refunded");
    expect(await site.totalCents()).toBe(6000);
    await site.pass(1);
    expect(await site.totalCents()).toBe(10_000);
    expect(await site.kinds()).toEqual(["refund_voided"]);
  });

  test("a debit arrived", async () => {
    const site = await atSyntch();
    const books = ledgerOf(site.org);
    await answer(site, "debit_overdue", (await site.debit(ACCOUNTS.closed)).donationId, "settled");
    await site.pass(3);
    expect(await site.statuses()).toEqual(["returned"]);
    expect(await books.balances()).toEqual({});
  });

  test("a hold was captured", async () => {
    const site = await atStripe();
    ledgerOf(site.org);
    await site.holdFrom(10_000);
    await answer(site, "hold_unknown", (await site.byCard({ amount: "500" })).donationId, "captured");
    await site.pass(8);
    expect(await site.statuses()).toEqual(["released"]);
    expect(await site.kinds()).toEqual(["capture_contradicted"]);
  });
});
