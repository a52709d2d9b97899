// Files that hold gifts which were given through Almoner.
import { randomUUID } from "node:crypto";
import { afterEach, describe, expect, test, vi } from "vitest";
import { adoptCharge } from "@/lib/books/reconcile/adopt-charge";
import { poll } from "@/lib/books/reconcile/poll";
import { exportGifts } from "@/lib/books/reports/export-gifts";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { importGifts } from "@/lib/imports/import-gifts";
import { db } from "@/lib/platform/db";
import { MONTHLY, newDonor } from "../support/client";
import { moveClocks } from "../support/clocks";
import { newImporter, skips } from "../support/imports";
import { cli, mailIsSent, newOrg } from "../support/org";
import { newStripeOrg } from "../support/stripe-org";
import { TODAY } from "../support/today";

afterEach(() => vi.useRealTimers());

const CERTAIN = "Given through Almoner, so already in the books";
const LIKELY = "Given through Almoner, going by its amount, time and donor";

const timeOf = ({ created }) => new Date(created * 1000).toISOString().slice(0, 19).replace("T", " ");

/** Stripe's payments export, with one more column if `heading` names it. */
function payments(charges, heading = "Card ID", cell = (charge) => charge.payment_method) {
  const rows = charges.map((charge) =>
    [
      charge.id,
      timeOf(charge),
      charge.amount / 100,
      charge.amount_refunded / 100,
      "usd,CHAPEL,Paid,Card Holder",
      charge.billing_details.email,
      cell(charge),
    ].join(),
  );
  const headings =
    "id,Created date (UTC),Amount,Amount Refunded,Currency,Statement Descriptor,Status,Card Name,Customer Email";
  return [`${headings},${heading}`, ...rows].join("\n");
}

const counted = async (org) =>
  (await org.gifts())
    .filter(({ counts }) => counts)
    .map(({ source, netCents }) => `${source} ${netCents}`)
    .sort();

async function historyOf({ id }) {
  return (await db().giftEvent.findMany({ where: { donationId: id } })).map(({ detail }) => detail).join(" ");
}

async function ownExport(org) {
  let text = "";
  for await (const part of exportGifts(org.actor, {})) text += part;
  return Buffer.from(text);
}

/** As a restore of a backup from before these gifts would. */
async function lose(org, where = {}) {
  await mailIsSent();
  const donation = { orgId: org.id, ...where };
  await db().giftRequest.deleteMany({ where: { orgId: org.id } });
  await db().checkout.deleteMany({ where: { donation } });
  await db().depositLine.deleteMany({ where: { donation } });
  await db().donation.deleteMany({ where: donation });
}

async function stripeGift() {
  const org = await newStripeOrg({ mode: "live" });
  await org.pay();
  const [charge] = await org.stripe.paid();
  return { org, charge, ...(await newImporter(org)) };
}

describe("Stripe's export", () => {
  test("is known by any of a gift's ids, and changes nothing of the gift", async () => {
    const { org, charge, must } = await stripeGift();
    const before = await org.gifts();
    // No likeness could tell that this row is the gift.
    const row = { ...charge, amount_refunded: 500, billing_details: { email: "other@example.org" } };
    const files = [
      payments([row], "PaymentIntent ID", ({ payment_intent }) => payment_intent),
      payments([row], "invoice_number (metadata)", ({ metadata }) => metadata.invoice_number),
      payments([row], "Description", ({ metadata }) => `Invoice ${metadata.invoice_number}.`),
    ];
    for (const file of files) expect(skips(await must(file))).toEqual({ [CERTAIN]: [2] });
    await org.reconcile();
    expect(skips(await must(payments([row])))).toEqual({ [CERTAIN]: [2] });
    expect(await org.gifts()).toEqual(before);
  });

  test("with a charge id that is not known yet, the gift accounts for the nearest like row alone", async () => {
    const { org, charge, must } = await stripeGift();
    const others = [
      { ...charge, id: "ch_minutesLater", created: charge.created + 90 },
      { ...charge, id: "ch_hoursBefore", created: charge.created - 3 * 3600 },
      { ...charge, id: "ch_otherDonor", billing_details: { email: "other@example.org" } },
      { ...charge, id: "ch_otherAmount", amount: 2600 },
    ];
    const strangers = payments(others.slice(1));
    expect(skips(await (await newImporter(org)).preview(strangers))).toEqual({});
    expect(skips(await must(payments([...others, charge])))).toEqual({ [LIKELY]: [6] });
    await org.reconcile();
    expect(await counted(org)).toEqual([
      "import 2500",
      "import 2500",
      "import 2500",
      "import 2600",
      "online 2500",
    ]);
  });

  test("a row that no likeness caught is voided once Stripe has named the gift's charge", async () => {
    const { org, charge, must } = await stripeGift();
    await must(payments([{ ...charge, billing_details: { email: "other@example.org" } }]));
    // This poll reads no report, as no comparison does for an old gift.
    await poll("sync-contracts", await paymentOrg(org.id), await org.main(), 10_000);
    expect(await counted(org)).toEqual(["online 2500"]);
    expect(await org.attention()).toMatchObject([{ summary: expect.stringContaining("another donor") }]);
  });

  test("a gift's refund rows take nothing from it, nor from its donor's imported gifts", async () => {
    const { org, charge, must } = await stripeGift();
    const { email } = charge.billing_details;
    const [{ id, invoiceNumber }] = await org.gifts();
    await must(`Date,Email,Amount\n1/2/2020,${email},100`);
    await org.api("POST", `/donations/${id}/refunds`, { amountCents: 500 });
    const [refund] = (await org.stripe.ledger()).refund;
    const time = timeOf(charge);
    const balance = await must(`id,Type,Source,Amount,Currency,Created (UTC),Available On (UTC),Customer Email
      txn_1,charge,${charge.id},25.00,usd,${time},${time},${email}
      txn_2,refund,${charge.id},-1.00,usd,${time},${time},${email}
      txn_3,refund,${refund.id},-5.00,usd,${time},${time},${email}`);
    expect(skips(balance)).toEqual({ [LIKELY]: [2], [CERTAIN]: [3, 4] });
    const plain = await must(`Date,Email,Type,Amount,Invoice
      ${TODAY},${email},Donation,25,${invoiceNumber}
      ${TODAY},${email},Refund,-4,
      ${TODAY},${email},Refund,-5,${refund.metadata.invoice_number}`);
    expect(skips(plain)).toEqual({ [CERTAIN]: [2, 3, 4] });
    expect(await counted(org)).toEqual(["import 10000", "online 2000"]);
  });

  test("imported before its charge is adopted, counts once throughout, and each gift says why", async () => {
    const { org, charge, must, undo } = await stripeGift();
    await org.stripe.control("refunds", { payment_intent: charge.payment_intent, amount: 500 });
    await lose(org);
    const file = payments(await org.stripe.paid(), "fund (metadata)", () => "Roof");
    const { importId } = await must(file);
    await org.reconcile();
    expect(await counted(org)).toEqual(["import 2000"]);

    const item = (await org.attention()).find(({ kind }) => kind === "only_at_gateway");
    const id = await adoptCharge(org.actor, item.id);
    expect(await counted(org)).toEqual(["online 2000"]);
    const copy = (await org.gifts()).find(({ source }) => source === "import");
    expect(await historyOf(copy)).toContain(`transaction ${charge.payment_intent}`);
    expect(await historyOf({ id })).toContain("imported copy is voided");
    expect(await org.attention()).toMatchObject([
      { kind: "import_differs", donationId: id, summary: expect.stringContaining("“Roof”") },
    ]);
    expect(skips(await must(file))).toEqual({ [CERTAIN]: [2] });
    await undo(importId);
    expect(await counted(org)).toEqual(["online 2000"]);
    expect((await cli("check-books", org.slug)).code).toBe(0);
  });

  test("and our own, both imported before the charge is adopted, bring it once", async () => {
    const { org, charge, must } = await stripeGift();
    const ours = await ownExport(org);
    await lose(org);
    await must(ours);
    await must(payments([charge], "PaymentIntent ID", ({ payment_intent }) => payment_intent));
    expect(await counted(org)).toEqual(["import 2500"]);
  });
});

describe("at Syntch", () => {
  test.each([
    ["gateway", "before"],
    ["gateway", "after"],
    ["almoner", "before"],
    ["almoner", "after"],
  ])(
    "a renewal by %s counts once, when our export is imported %s it is recovered",
    async (renewals, when) => {
      const org = await newOrg({ mode: "production", gateway: false });
      await org.configure({ renewals });
      const { must } = await newImporter(org);
      await org.give({ ...MONTHLY, amount: 10 });
      await moveClocks(org.merchant, 33);
      await org.reconcile();
      const { id } = (await org.gifts()).find(({ source }) => source === "renewal");
      // A contract's renewal would get the same Gift ID again, and its Transaction ID would go untested.
      const file = Buffer.from(String(await ownExport(org)).replace(id, randomUUID()));
      await lose(org, { id });
      await db().recurringGift.updateMany({ where: { orgId: org.id }, data: { syncedCounters: "0/0/0" } });
      await db().connection.updateMany({ where: { orgId: org.id }, data: { comparedAt: null } });

      if (when === "after") await org.reconcile();
      expect((await must(file)).imported).toBe(when === "before" ? 1 : 0);
      await org.reconcile();
      expect(await counted(org)).toEqual(["online 1000", "renewal 1000"]);
      expect(await org.attention()).toEqual([]);
    },
  );

  test("a plain transaction id is a gift's only if the amount, day and donor agree", async () => {
    const org = await newOrg({ mode: "production" });
    const { must } = await newImporter(org);
    const donor = newDonor();
    await org.give({ donor });
    const [{ transactionId, invoiceNumber }] = await org.gifts();
    const result = await must(`Date,Email,Amount,Transaction ID,Note
      ${TODAY},other@example.org,25,${transactionId},
      ${TODAY},${donor.email},26,${transactionId},
      1/2/2020,${donor.email},25,${transactionId},
      ${TODAY},employer@example.org,25,,Matches ${invoiceNumber}`);
    expect(result.imported).toBe(4);
    const same = `Date,Email,Amount,PnRef\n${TODAY},${donor.email},25,${transactionId}`;
    expect(skips(await must(same))).toEqual({ [CERTAIN]: [2] });
    await org.reconcile();
    expect(await counted(org)).toHaveLength(5);
  });
});

test("a file is known again after the time zone has changed", async () => {
  const { org, gifts } = await newImporter();
  const file = Buffer.from(
    "Date,Name,Amount\n2026-01-01 05:30 UTC,Ann Lee,5\n2026-01-01 05:30 UTC,Ann Lee,5",
  );
  for (const zone of ["America/Chicago", "America/New_York"])
    await importGifts(org.actor, zone, file, { dryRun: false });
  expect(await gifts()).toEqual(Array(2).fill("2025-12-31 Ann Lee: General Fund 5"));
});
