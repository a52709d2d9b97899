// What reaches the bank, and the journal.
import { expect, test } from "vitest";
import { markRestored } from "@/lib/backup/after-restore";
import { sourceOf } from "@/lib/books/deposits/match-late-gifts";
import { storeSettlement } from "@/lib/books/deposits/store-settlement";
import { connectionById, paymentOrg } from "@/lib/connections/accounts/payment-org";
import { removeConnection } from "@/lib/connections/setup/remove-connection";
import { addConnection, changeConnection, saveGateway } from "@/lib/connections/setup/save-connection";
import { importGifts } from "@/lib/imports/import-gifts";
import { undoImport } from "@/lib/imports/undo-import";
import { db, transaction } from "@/lib/platform/db";
import { newBooks, TODAY } from "../support/books";
import { newMerchant } from "../support/client";
import { atStripe } from "../support/deferred";
import { ledgerOf } from "../support/ledger";
import { stack } from "../support/org";
import { newStripeAccount } from "../support/stripe";
import { newStripeOrg } from "../support/stripe-org";

/** Stripe keeps $3.20 of $100. */
const ONE_GIFT = { Checking: 9680, "Bank Charges": 320, "General Fund": -10_000 };

test.each([
  ["after it was read", true],
  ["before it was read", false],
])("a payout that fails %s, and is paid again, reaches the bank once", async (_, isReadFirst) => {
  const site = await atStripe();
  const books = ledgerOf(site.org);
  await site.byCard({ amount: "100" });
  await site.provider.control("settle");
  if (isReadFirst) {
    await site.org.reconcile();
    expect(await books.balances()).toEqual(ONE_GIFT);
  }
  await site.provider.control("fail-payout", { id: (await site.provider.ledger()).payout[0].id });
  if (isReadFirst) {
    await site.org.reconcile();
    expect(await site.kinds()).toEqual(["payout_failed"]);
    expect(await books.balances()).toEqual({ ...ONE_GIFT, Checking: undefined, "Undeposited Funds": 9680 });
  }
  await site.settle();
  expect(await books.balances()).toEqual(ONE_GIFT);
  expect(await site.kinds()).toEqual(["payout_failed"]);
});

test("a minimum balance is held at the provider, and matches", async () => {
  const site = await atStripe();
  const books = ledgerOf(site.org);
  await site.provider.control("settings", { minimumBalance: 2000 });
  await site.byCard({ amount: "100" });
  await site.settle();
  expect(await site.deposits()).toMatchObject([
    { grossCents: 10_000, heldCents: 2000, netCents: 7680, unmatchedCents: 0 },
  ]);
  expect(await books.balances()).toEqual({ ...ONE_GIFT, Checking: 7680, "Undeposited Funds": 2000 });
  await site.provider.control("settings", { minimumBalance: 0 });
  await site.settle();
  expect(await books.balances()).toEqual(ONE_GIFT);
  expect(await site.kinds()).toEqual([]);
});

test("two organizations on one Stripe account each book their own share, of a payout that fails too", async () => {
  const church = await newStripeOrg({ mode: "live" });
  const school = await newStripeOrg({ mode: "live", account: church.stripe });
  const churchBooks = ledgerOf(church);
  const schoolBooks = ledgerOf(school);
  const settle = async () => {
    await church.stripe.control("settle");
    for (const org of [church, school]) await org.reconcile();
  };
  await church.pay({ amount: "100" });
  const { donationId } = await school.pay({ amount: "50" });
  await school.api("POST", `/donations/${donationId}/refunds`, { amountCents: 1000 });
  await settle();
  const schoolShare = { Checking: 3825, "Bank Charges": 175, "General Fund": -4000 };
  expect(await churchBooks.balances()).toEqual(ONE_GIFT);
  expect(await schoolBooks.balances()).toEqual(schoolShare);
  expect([...(await church.attention()), ...(await school.attention())]).toEqual([]);

  await church.stripe.control("fail-payout", { id: (await church.stripe.ledger()).payout[0].id });
  await settle();
  expect(await churchBooks.balances()).toEqual(ONE_GIFT);
  expect(await schoolBooks.balances()).toEqual(schoolShare);
});

test("a correction changes a journal entry until that is exported, and then adjusts it", async () => {
  const { org, funds, count, must, form } = await newBooks();
  const books = ledgerOf(org);
  await count([{ amount: "10", reference: "101" }]);
  const [{ id }] = await org.gifts();
  const moveTo = (fundId: string) =>
    must("correctGiftAction", form({ id, fundId, reference: "101", reason: "Misread" }));

  await moveTo(funds.roof);
  const exported = await books.journal();
  expect(exported).toMatchObject([
    { account: "Checking", cents: 1000 },
    { account: "Roof", cents: -1000 },
  ]);
  await moveTo(funds.camp);
  const lines = await books.journal();
  expect(lines.filter(({ number }) => number === exported[0].number)).toEqual(exported);
  expect(lines.filter(({ number }) => number.startsWith("ADJ-"))).toMatchObject([
    { account: "Camp", cents: -1000 },
    { account: "Roof", cents: 1000 },
  ]);
  expect((await books.entries(id)).slice(0, 3)).toEqual(["gift 1000", "correction -1000", "correction 1000"]);
});

test("a settlement of more than 2^31 cents is stored", async () => {
  const { org, deposits } = await newBooks();
  const books = ledgerOf(org);
  const rows = Array.from({ length: 30 }, (_, place) => ({
    transactionId: `big${place}`,
    type: "sale",
    amountCents: 99_999_999,
  }));
  const grossCents = 30 * 99_999_999;
  await storeSettlement(
    sourceOf(await paymentOrg(org.id), await org.main()),
    "Batch 1",
    { reference: "1", day: TODAY, grossCents },
    rows,
  );
  expect(await deposits()).toMatchObject([{ grossCents, netCents: grossCents }]);
  expect((await books.balances()).Checking).toBe(grossCents);
});

test("a fund that the journal names outlives the import that made it", async () => {
  const { org, funds, count, must, form } = await newBooks();
  const books = ledgerOf(org);
  const file = Buffer.from("Date,Name,Amount,Fund\n2025-03-02,Ann Lee,100,Organ\n");
  const { importId } = await importGifts(org.actor, "America/New_York", file, { dryRun: false });
  const organ = await db().fund.findFirst({ where: { importId } });
  await count([{ amount: "10", reference: "101" }]);
  const { id } = (await org.gifts()).find(({ source }) => source === "manual");
  await must("correctGiftAction", form({ id, fundId: organ.id, reference: "101", reason: "Misread" }));
  const exported = await books.journal();
  await must(
    "correctGiftAction",
    form({ id, fundId: funds.general, reference: "101", reason: "Right at first" }),
  );
  await undoImport(org.actor, importId);
  expect(await books.journal()).toEqual(expect.arrayContaining(exported));
});

test("a connection whose deposits were exported is kept, and a restore warns of later exports", async () => {
  const { org, kinds } = await newBooks();
  const books = ledgerOf(org);
  const config = { ...(await newMerchant(stack.urls.simulator)).credentials, baseUrl: stack.urls.proxy };
  const id = await addConnection(org.actor, { gateway: "syntch", config });
  await changeConnection(org.actor, id, { enabled: false });
  const payments = await paymentOrg(org.id);
  const source = { connection: connectionById(payments, id), flags: false };
  await storeSettlement(source, "Batch 1", { reference: "1", day: TODAY, grossCents: 500 }, []);
  await books.journal();
  await expect(removeConnection(org.actor, id)).rejects.toThrow("were exported");
  await transaction((tx) => markRestored(tx, org.id));
  expect(await kinds()).toContain("journal_restored");
});

test("what is nobody's gift goes to an organization that still uses the shared account", async () => {
  const former = await newStripeOrg({ mode: "live" });
  const present = await newStripeOrg({ mode: "live", account: former.stripe });
  const books = ledgerOf(present);
  const { config } = await newStripeAccount(stack.urls.stripe, "live");
  await saveGateway(former.actor, { gateway: "stripe", config });
  await present.stripe.control("settings", { minimumBalance: 2000 });
  await present.pay({ amount: "100" });
  await present.stripe.control("settle");
  await present.reconcile();
  expect((await books.balances()).Checking).toBe(7680);
});
