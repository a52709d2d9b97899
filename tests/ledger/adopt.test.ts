// Charges and holds that a restore lost.
import { afterEach, describe, expect, test, vi } from "vitest";
import { markRestored } from "@/lib/backup/after-restore";
import { eraseDonor } from "@/lib/books/corrections/erase-donor";
import { findCopies } from "@/lib/books/reconcile/find-copies";
import { settleByHand } from "@/lib/books/reconcile/settle-by-hand";
import { gatewayFor } from "@/lib/connections/calls/gateway-for";
import { recordCapture } from "@/lib/giving/gifts/settle-hold";
import { holdCall } from "@/lib/giving/holds/end-hold";
import { importGifts } from "@/lib/imports/import-gifts";
import { db, transaction } from "@/lib/platform/db";
import { MONTHLY } from "../support/client";
import { atStripe, atSyntch, today } from "../support/deferred";
import { ledgerOf } from "../support/ledger";
import { gift, mailIsSent, recurring } from "../support/org";
import { sessionOf } from "../support/stripe";

afterEach(() => vi.useRealTimers());

/** As a restore would, of a backup from before the gift. Gives the item that the next comparison raises. */
async function lose({ org }, donationId: string, recurringGiftId?: string) {
  await mailIsSent();
  await transaction(async (tx) => {
    await tx.hold.deleteMany({ where: { donationId } });
    await tx.checkout.deleteMany({ where: { donationId } });
    await tx.bankAuthorization.deleteMany({ where: { orgId: org.id } });
    await tx.donation.delete({ where: { id: donationId } });
    if (recurringGiftId) await tx.recurringGift.delete({ where: { id: recurringGiftId } });
    await markRestored(tx, org.id);
  });
  await org.reconcile();
  return (await org.attention()).find(({ kind }) => kind.endsWith("only_at_gateway"));
}

const voidInPortal = ({ provider }, pnRef) =>
  provider.portal("POST", "/v2/transactions/bcp", {
    TransactionType: "Void",
    OriginalTransaction: { TransactionId: Number(pnRef) },
  });

/** Staff record a lost gift of $60 by hand. Gives the copy's id. */
async function recordCopy({ org }, donor, fund, more = {}) {
  const typed = { amount: "60", date: today(), method: "other", fundId: fund.id, donorId: donor.id };
  const owner = await org.member();
  const { redirect } = await owner.act("recordGiftAction", { ...typed, formKey: "a", ...more });
  return redirect.split("/").at(-1);
}

async function countReceipts({ org }) {
  await mailIsSent();
  return db().message.count({ where: { orgId: org.id, subject: { startsWith: "Your receipt" } } });
}

describe.each([
  ["Syntch", atSyntch],
  ["Stripe", atStripe],
])("at %s", (_, start) => {
  test("a lost charge is adopted once, joins its deposit, and can be refunded", async () => {
    const site = await start();
    const books = ledgerOf(site.org);
    const lost = await site.byCard({ amount: "60" });
    const { donor } = await site.shown(lost.donationId);
    const item = await lose(site, lost.donationId);
    await site.settle();
    const adopt = (body) => site.org.api("POST", `/attention/${item.id}/adopt`, body);
    expect((await adopt({ fundId: "roof" })).status).toBe(400);

    const [first, second] = await Promise.all([adopt({ donorId: donor.id }), adopt({ donorId: donor.id })]);
    expect(first.body).toMatchObject({
      status: "succeeded",
      netCents: 6000,
      transactionId: lost.transactionId,
      donor,
    });
    expect(second.body.id).toBe(first.body.id);
    expect(await countReceipts(site)).toBe(2);
    expect(await site.deposits()).toMatchObject([{ unmatchedCents: 0 }]);
    await site.org.api("POST", `/donations/${first.body.id}/refunds`, { amountCents: 1000 });
    await site.org.reconcile();
    expect(await books.statementCents(first.body.id)).toBe(5000);
    expect((await site.kinds()).filter((kind) => kind !== "schedule_restored")).toEqual([]);
  });

  test("a lost hold that was captured days later keeps the day on which it was given", async () => {
    const site = await start();
    ledgerOf(site.org);
    await site.holdFrom(10_000);
    const { donationId } = await site.byCard({ amount: "500" });
    const { date } = await site.shown(donationId);
    await site.provider.control("clock", { days: 3 });
    await site.org.api("POST", `/donations/${donationId}/capture`, {});
    const item = await lose(site, donationId);
    const { body: gift } = await site.org.api("POST", `/attention/${item.id}/adopt`);
    expect(gift).toMatchObject({ status: "succeeded", date });
  });

  test("a lost hold is flagged, and once adopted can be captured", async () => {
    const site = await start();
    const books = ledgerOf(site.org);
    await site.holdFrom(10_000);
    const item = await lose(site, (await site.byCard({ amount: "500" })).donationId);
    expect(item.kind).toBe("hold_only_at_gateway");
    const { body: gift } = await site.org.api("POST", `/attention/${item.id}/adopt`);
    expect(gift).toMatchObject({ status: "held", netCents: 0 });
    await site.org.api("POST", `/donations/${gift.id}/capture`, { amountCents: 20_000 });
    await site.org.reconcile();
    expect(await site.captured()).toEqual([20_000]);
    expect(await site.totalCents()).toBe(20_000);
    expect((await books.audited()).slice(-2)).toEqual(["Asked to capture a hold", "Captured a hold"]);
  });
});

test("a lost charge that was recorded by hand comes back when it is disputed, and adopting it voids the copy", async () => {
  const site = await atStripe();
  ledgerOf(site.org);
  const lost = await site.byCard({ amount: "60" });
  const { donor, fund } = await site.shown(lost.donationId);
  const item = await lose(site, lost.donationId);
  const owner = await site.org.member();
  const copyId = await recordCopy(site, donor, fund, { benefit: "Two dinners", benefitValue: "20" });
  await settleByHand(site.org.actor, { id: item.id, note: "Recorded by hand." });

  await site.provider.control("disputes", {
    payment_intent: lost.transactionId,
    action: "open",
    amount: 1000,
  });
  await site.org.reconcile();
  expect(await site.org.attention()).toContainEqual(
    expect.objectContaining({ id: item.id, summary: expect.stringContaining("disputed $10.00") }),
  );
  expect((await owner.get("/dashboard/attention")).text).toContain(copyId);
  expect(await owner.act("adoptAction", { id: item.id, replacesId: copyId })).toMatchObject({ ok: true });
  expect((await site.statuses()).sort()).toEqual(["disputed", "failed"]);
  expect(await site.totalCents()).toBe(5000);
  expect((await site.org.gifts()).find(({ counts }) => counts).benefitCents).toBe(2000);
});

test("only an item about a charge can be adopted, and only by its own organization", async () => {
  const { org } = await atSyntch();
  const other = await atSyntch();
  const { id } = await db().attentionItem.create({
    data: { orgId: org.id, kind: "batch_open", subject: "1", summary: "Open." },
  });
  expect((await org.api("POST", `/attention/${id}/adopt`)).status).toBe(409);
  expect((await other.org.api("POST", `/attention/${id}/adopt`)).status).toBe(404);
});

test("an item stays open until the charge's disputes could be read", async () => {
  const site = await atStripe();
  ledgerOf(site.org);
  const lost = await site.byCard({ amount: "100" });
  const item = await lose(site, lost.donationId);
  await site.provider.control("disputes", { payment_intent: lost.transactionId, action: "open" });
  const adopt = () => site.org.api("POST", `/attention/${item.id}/adopt`);
  await site.provider.fault({ call: "listDisputes", status: 200, body: {}, times: 9 });
  expect((await adopt()).status).toBe(503);
  expect(await site.kinds()).toContain("only_at_gateway");
  await site.provider.clearFaults();
  expect((await adopt()).body).toMatchObject({
    status: "disputed",
    netCents: 0,
    donor: { email: lost.request.donor.email },
  });
  expect(await site.statuses()).toHaveLength(1);
  // Only the one from before the restore.
  expect(await countReceipts(site)).toBe(1);
});

test("a lost debit that settled and was returned is adopted, and leaves the bank again", async () => {
  const site = await atSyntch();
  const books = ledgerOf(site.org);
  const lost = await site.debit();
  await site.provider.control("settle");
  await site.sendBack(lost.transactionId, false);
  const item = await lose(site, lost.donationId);
  expect((await site.org.api("POST", `/attention/${item.id}/adopt`)).body.status).toBe("returned");
  expect(await books.balances()).toEqual({});
});

test("a capture that staff confirmed without its id is that gift's sale, and no second charge", async () => {
  const site = await atSyntch();
  ledgerOf(site.org);
  await site.holdFrom(10_000);
  const { donationId: id } = await site.byCard({ amount: "500" });
  const held = await gift(id);
  await gatewayFor(await site.org.main()).holds.capture(holdCall(held, 50_000));
  await recordCapture(held, { how: "Marked by hand." });
  await site.settle();
  expect(await site.kinds()).toEqual([]);
  expect(await site.deposits()).toMatchObject([{ grossCents: 50_000, unmatchedCents: 0 }]);
});

test("a page that took another amount can be adopted", async () => {
  const { org, provider, statuses, totalCents, payOnPage } = await atStripe();
  ledgerOf(org);
  const { redirectUrl } = await org.begin({ amount: "100" });
  await provider.control("sessions", { id: sessionOf(redirectUrl), amount_total: 9000 });
  await payOnPage(redirectUrl);
  await org.reconcile();
  const [item] = await org.attention();
  expect(item.kind).toBe("checkout_differs");
  await org.api("POST", `/attention/${item.id}/adopt`);
  await org.reconcile();
  expect((await statuses()).sort()).toEqual(["failed", "succeeded"]);
  expect(await totalCents()).toBe(9000);
  expect(await org.attention()).toEqual([]);
});

test("a charge that was settled with a note comes back when its debit is returned", async () => {
  const site = await atSyntch();
  const lost = await site.debit();
  await site.provider.control("settle");
  const item = await lose(site, lost.donationId);
  await settleByHand(site.org.actor, { id: item.id, note: "Recorded by hand." });
  await site.sendBack(lost.transactionId, false);
  await site.org.reconcile();
  expect((await site.org.attention()).find(({ id }) => id === item.id).summary).toContain("has returned it");
});

test.each([
  ["voided in the portal", voidInPortal],
  ["reversed by the gateway", ({ provider }, pnRef) => provider.control("reverse", { pnRef })],
])(
  "a charge that was recorded by hand and then %s comes back, and adopting it voids the copy",
  async (_, undo) => {
    const site = await atSyntch();
    ledgerOf(site.org);
    const lost = await site.byCard({ amount: "60" });
    const { donor, fund } = await site.shown(lost.donationId);
    const item = await lose(site, lost.donationId);
    const replacesId = await recordCopy(site, donor, fund);
    await settleByHand(site.org.actor, { id: item.id, note: "Recorded by hand." });
    await site.provider.control("clock", { minutes: 1 });
    await undo(site, lost.transactionId);
    await site.org.reconcile();
    expect((await site.org.attention()).find(({ id }) => id === item.id).summary).toContain(
      "has been voided",
    );

    const adopted = await site.org.api("POST", `/attention/${item.id}/adopt`, { replacesId });
    expect(adopted.body).toMatchObject({ status: "refunded", netCents: 0 });
    await site.settle();
    expect(await site.totalCents()).toBe(0);
    expect((await site.kinds()).filter((kind) => kind !== "schedule_restored")).toEqual([]);
  },
);

test("an imported copy is offered, even for an item from before the ledger, and stays known once it is replaced", async () => {
  const site = await atSyntch();
  ledgerOf(site.org);
  const item = await lose(site, (await site.byCard({ amount: "100" })).donationId);
  await db().providerTransaction.deleteMany({ where: { orgId: site.org.id } });
  const importRow = (mode: string) =>
    importGifts(
      site.org.actor,
      "America/New_York",
      Buffer.from(`Date,Name,Amount,Mode\n${today()},Ann Lee,100,${mode}\n`),
      { dryRun: false },
    );
  await importRow("live");
  await importRow("sandbox");
  const gifts = await site.org.gifts();
  const idIn = (wanted: string) => gifts.find(({ mode }) => mode === wanted).id;
  expect(await findCopies(item)).toMatchObject([{ id: idIn("production") }]);
  const adopt = (replacesId: string) => site.org.api("POST", `/attention/${item.id}/adopt`, { replacesId });
  expect((await adopt(idIn("sandbox"))).status).toBe(400);
  // Whoever forgets to name it can do so afterwards.
  await adopt(undefined);
  await adopt(idIn("production"));
  expect((await gift(idIn("production"))).status).toBe("failed");
  expect((await importRow("live")).imported).toBe(0);
});

test("an open item says when its charge is voided, and adopting it sends no receipt", async () => {
  const site = await atSyntch();
  const lost = await site.byCard({ amount: "60" });
  const { donor } = await site.shown(lost.donationId);
  const item = await lose(site, lost.donationId);
  await voidInPortal(site, lost.transactionId);
  await site.org.reconcile();
  await site.org.reconcile();
  expect(await site.org.attention()).toMatchObject([{ summary: `${item.summary} It has been voided.` }]);
  await site.org.api("POST", `/attention/${item.id}/adopt`, { donorId: donor.id });
  expect(await countReceipts(site)).toBe(1);
});

test("a charge that is adopted for an erased donor keeps nothing of the card", async () => {
  const site = await atSyntch();
  const lost = await site.byCard({ amount: "60" });
  const { donor, fund } = await site.shown(lost.donationId);
  const item = await lose(site, lost.donationId);
  const replacesId = await recordCopy(site, donor, fund);
  await eraseDonor(site.org.actor, donor.id);
  const adopted = await site.org.api("POST", `/attention/${item.id}/adopt`, { replacesId });
  expect(await gift(adopted.body.id)).toMatchObject({ donorId: donor.id, email: null, last4: null });
});

test("an adopted debit that comes back unauthorized stops its adopted contract", async () => {
  const site = await atSyntch();
  ledgerOf(site.org);
  const lost = await site.debit(undefined, MONTHLY);
  const item = await lose(site, lost.donationId, lost.recurringGiftId);
  const adopted = await site.org.api("POST", `/attention/${item.id}/adopt`);
  await site.pass(5);
  await site.sendBack(lost.transactionId, false);
  for (const days of [1, 31]) await site.pass(days);
  expect(await site.debits()).toEqual([2500]);
  expect(await recurring(adopted.body.recurringGiftId)).toMatchObject({
    status: "suspended",
    method: "bank",
  });
});
