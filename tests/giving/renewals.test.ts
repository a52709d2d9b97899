// Only this process's clock and the simulators' are moved. To the installation's own worker, nothing is ever due.
import { afterEach, describe, expect, test, vi } from "vitest";
import { markRestored } from "@/lib/backup/after-restore";
import { settleByHand } from "@/lib/books/reconcile/settle-by-hand";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { openCardPage } from "@/lib/giving/hosted/change-card";
import { copyTermsOf } from "@/lib/giving/recurring/advance";
import { cancelRecurringGift } from "@/lib/giving/recurring/cancel-recurring-gift";
import { changeRecurringGift } from "@/lib/giving/recurring/change-recurring-gift";
import { renew } from "@/lib/giving/renewals/renew";
import { addDays, dayIn, daysBetween } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { ADDRESS, call, callAction, CARDS, linkIn, newDonor } from "../support/client";
import { moveClocks } from "../support/clocks";
import { APP, mail, mailIsSent, newOrg, recurring, stack } from "../support/org";
import { payOnPage, STRIPE_CARDS } from "../support/stripe";
import { newStripeOrg } from "../support/stripe-org";

afterEach(() => vi.useRealTimers());

const WEEKLY = { isRecurring: true, frequency: "weekly", billingAddress: ADDRESS };
const today = () => dayIn("America/New_York");

function withGift(org, provider, id: string, email: string) {
  const load = () => recurring(id);
  return {
    ...{ org, id, email, load },
    /** Moves on, and does what the worker would. */
    async pass(days: number, works = true) {
      await moveClocks(provider, days);
      return works && org.reconcile();
    },
    /** A page's life at Stripe is by the real clock, so a test that opens one makes the gift older instead. */
    async makeDueToday() {
      const weekAgo = addDays(today(), -7);
      await db().donation.updateMany({ where: { recurringGiftId: id }, data: { giftDate: weekAgo } });
      await db().recurringGift.update({
        where: { id },
        data: { startDate: weekAgo, nextChargeDate: today() },
      });
    },
    change: async (request) => changeRecurringGift(org.actor, await load(), request),
    tries: async () =>
      (
        await db().donation.findMany({
          where: { recurringGiftId: id, source: "renewal" },
          orderBy: { gaveAt: "asc" },
        })
      ).map(({ status }) => status),
    kinds: async () => (await org.attention()).map(({ kind }) => kind).sort(),
    /** Gives a function that puts the gift back as it is now, as a restore would. */
    async backUp() {
      const { payer, allocations, ...row } = await load();
      const kept = (await org.gifts()).map((gift) => gift.id);
      return async (isKnown = true) => {
        await mailIsSent();
        const lost = { orgId: org.id, id: { notIn: kept } };
        await db().depositLine.deleteMany({ where: { donation: lost } });
        await db().donation.deleteMany({ where: lost });
        await db().recurringGift.update({ where: { id }, data: row });
        await db().connection.updateMany({ where: { orgId: org.id }, data: { comparedAt: null } });
        if (isKnown) await markRestored(db(), org.id);
      };
    },
  };
}

async function atStripe(more = {}, card?: string) {
  const org = await newStripeOrg();
  const { recurringGiftId, request } = await org.pay({ ...WEEKLY, ...more }, card);
  const gift = withGift(org, org.stripe, recurringGiftId, request.donor.email);
  return {
    ...gift,
    charged: async () => (await org.stripe.paid()).map(({ amount }) => amount),
    decline: async (decline) =>
      org.stripe.control("cards", { payment_method: (await gift.load()).cardToken.split("/")[1], decline }),
  };
}

async function atSyntch(baseUrl = stack.urls.proxy, more = {}) {
  const org = await newOrg({ gateway: false, baseUrl });
  await org.configure({ renewals: "almoner" });
  const donor = newDonor();
  const { recurringGiftId } = (await org.give({ ...WEEKLY, donor, ...more })).body;
  return {
    ...withGift(org, org.merchant, recurringGiftId, donor.email),
    charged: async () => (await org.merchant.approved()).map(({ cents }) => cents),
  };
}

describe.each([
  ["Stripe", atStripe],
  ["Syntch", atSyntch],
])("at %s", (_, start) => {
  test("a period is charged on its day, once, however many ask; after an outage, only the latest", async () => {
    const gift = await start();
    await gift.pass(6);
    expect(await gift.charged()).toEqual([2500]);
    await gift.pass(1, false);
    await Promise.all([gift.org.reconcile(), gift.org.reconcile()]);
    expect([await gift.charged(), (await gift.load()).nextChargeDate]).toEqual([
      [2500, 2500],
      addDays(today(), 7),
    ]);
    expect(await gift.pass(30)).toMatchObject({ errors: [], needsAttention: 0, unfinished: 0 });
    expect([await gift.tries(), (await gift.load()).nextChargeDate]).toEqual([
      ["succeeded", "succeeded"],
      addDays(today(), 5),
    ]);
  });

  test("a pause, a resume, a new amount and a new schedule never put two charges in a period", async () => {
    const gift = await start();
    await gift.change({ kind: "pause" });
    await gift.pass(15);
    await gift.change({ kind: "amount", amount: "30" });
    await gift.change({ kind: "resume" });
    await gift.pass(0);
    await gift.pass(6);
    const schedule = { kind: "schedule", amount: "40", frequency: "twice_monthly" };
    await expect(gift.change({ ...schedule, startDate: addDays(today(), 3) })).rejects.toThrow(
      /no period is charged twice/,
    );
    await gift.change({ ...schedule, startDate: addDays(today(), 10) });
    await gift.pass(9);
    await gift.pass(1);
    expect((await gift.load()).nextChargeDate).toMatch(/-(01|15)$/);
    await cancelRecurringGift(gift.org.actor, await gift.load());
    await gift.pass(40);
    expect(await gift.charged()).toEqual([2500, 3000, 4000]);
  });

  test.each([true, false])(
    "after a restore (known: %s) the provider is asked, and the lost renewal is recorded, not repeated",
    async (isKnown) => {
      const gift = await start();
      const restore = await gift.backUp();
      await gift.pass(7);
      await restore(isKnown);
      // Without the comparison, which would find it too.
      if (!isKnown) await renew(await paymentOrg(gift.org.id), gift.id);
      else await gift.pass(0);
      expect([await gift.charged(), await gift.tries()]).toEqual([[2500, 2500], ["succeeded"]]);
      await gift.pass(7);
      expect(await gift.charged()).toHaveLength(3);
    },
  );
});

describe("declines", () => {
  test("a soft decline is tried on days 3, 7 and 14, and then the gift is suspended", async () => {
    const gift = await atStripe({ frequency: "quarterly" });
    await gift.decline("insufficient_funds");
    const days = (Date.parse((await gift.load()).nextChargeDate) - Date.parse(today())) / 86_400_000;
    const counts = [];
    for (const step of [days, 2, 1, 3, 1, 6, 1, 100])
      counts.push(await gift.pass(step).then(async () => (await gift.tries()).length));
    expect([counts, (await gift.load()).status]).toEqual([[1, 1, 2, 2, 3, 3, 4, 4], "suspended"]);
  });

  test("a retry that goes through pays for its period alone", async () => {
    const gift = await atStripe({ frequency: "biweekly" });
    await gift.decline("insufficient_funds");
    await gift.pass(14);
    await gift.decline(null);
    await gift.pass(3);
    expect([await gift.tries(), await gift.load()]).toMatchObject([
      ["declined", "succeeded"],
      { status: "active", nextChargeDate: addDays(today(), 11) },
    ]);
    expect(await gift.pass(1)).toMatchObject({ needsAttention: 0 });
  });

  test("a lost card is never tried again; its donor's link leads to a new one, which starts the gift again", async () => {
    const gift = await atStripe();
    await gift.decline("lost_card");
    await gift.pass(7);
    await gift.pass(3);
    await expect(gift.change({ kind: "resume" })).rejects.toThrow(/Change the card/);
    vi.useRealTimers();

    const { slug } = gift.org;
    const token = linkIn(await mail(gift.email, /was declined/))
      .split("/")
      .at(-1);
    const page = await fetch(`${APP}/give/${slug}/me/enter/${token}`);
    expect(await page.text()).toContain("Continue to see your gifts");
    const { cookie } = await callAction(APP, "enterAction", { slug, token });
    const { redirect } = await callAction(
      APP,
      "openOwnCardPageAction",
      { slug, id: gift.id, kind: "card" },
      cookie,
    );
    expect(
      (await call(await payOnPage(redirect, STRIPE_CARDS.mastercard), { method: "GET" })).text,
    ).toContain("The card is saved");
    expect([await gift.tries(), await gift.load()]).toMatchObject([
      ["declined"],
      { status: "active", last4: "4444" },
    ]);
    await gift.pass(14);
    expect([await gift.tries(), (await gift.org.stripe.ledger()).customer.length]).toEqual([
      ["declined", "succeeded"],
      1,
    ]);
  });

  test("a renewal that the bank wants confirmed is paid on the page, once", async () => {
    const gift = await atStripe({}, STRIPE_CARDS.needsConfirming);
    await gift.makeDueToday();
    await gift.org.reconcile();
    expect((await mail(gift.email, /Please confirm/)).text).toContain("/me/enter/");

    const open = async () => openCardPage(gift.org.actor, await gift.load(), true, APP);
    await gift.org.stripe.fault({ call: "createSession" });
    await expect(open()).rejects.toThrow(/nothing was changed/);
    const page = await open();
    expect(await open()).toBe(page);
    expect(
      (await call(await payOnPage(page, STRIPE_CARDS.needsConfirming), { method: "GET" })).text,
    ).toContain("went through");
    await expect(open()).rejects.toThrow(/No payment is waiting/);
    await gift.pass(6);
    expect([await gift.charged(), await gift.load()]).toMatchObject([
      [2500, 2500],
      { status: "active", nextChargeDate: addDays(today(), 1) },
    ]);
  });

  test("at Syntch, a decline is told from a dead card by its words", async () => {
    const gift = await atSyntch(stack.urls.proxy, { card: CARDS.renewalsFail });
    await gift.pass(7);
    expect(await gift.load()).toMatchObject({ status: "failing", nextChargeDate: addDays(today(), 3) });
    await gift.org.merchant.fault({
      call: "sale",
      status: 201,
      body: { ResultCode: 13, ResponseMessage: "Pick up card: stolen", TransactionId: 1 },
    });
    await gift.pass(3);
    await gift.pass(30);
    expect([await gift.tries(), (await gift.load()).status]).toEqual([["declined", "declined"], "suspended"]);
  });
});

describe("trouble", () => {
  test("a lost reply is looked up, and an earlier decline of the period is not taken for its answer", async () => {
    const gift = await atSyntch(stack.urls.proxy, { frequency: "biweekly" });
    const { merchant } = gift.org;
    const funds = async (hasFunds) =>
      merchant.control("cards", { token: (await gift.load()).cardToken, hasFunds });
    await funds(false);
    await gift.pass(14);
    await funds(true);
    await merchant.control("settings", { reportLagMs: 3_600_000 });
    await merchant.fault({ call: "sale", when: "after", action: "drop" });
    await gift.pass(3);
    expect(await gift.tries()).toEqual(["declined", "unknown"]);
    await gift.pass(1);
    expect([await gift.tries(), await gift.charged()]).toEqual([
      ["declined", "succeeded"],
      [2500, 2500],
    ]);
  });

  test("a decline that shows up after its try was counted as not made is still a decline", async () => {
    const gift = await atSyntch(stack.urls.proxy, { frequency: "quarterly" });
    const { merchant } = gift.org;
    const { cardToken: token, nextChargeDate: period } = await gift.load();
    await merchant.control("cards", { token, hasFunds: false });
    await merchant.control("settings", { reportLagMs: 36 * 3_600_000 });
    await merchant.fault({ call: "sale", when: "after", action: "drop" });
    await gift.pass(daysBetween(today(), period));
    await gift.pass(1);
    expect(await gift.tries()).toEqual(["failed"]);
    await gift.pass(3);
    expect(await gift.load()).toMatchObject({ failingSince: period, nextChargeDate: addDays(period, 7) });
  });

  test("while the provider can't be asked nothing is charged, and after a day a person is told", async () => {
    const gift = await atStripe();
    await gift.org.stripe.fault({ call: "listIntents", status: 200, body: {}, times: 1000 });
    await gift.pass(7);
    expect(await gift.kinds()).toEqual([]);
    await gift.pass(1);
    expect([await gift.kinds(), await gift.tries()]).toEqual([["renewals_waiting"], []]);
    await gift.org.stripe.clearFaults();
    await gift.pass(0);
    expect([await gift.kinds(), await gift.tries()]).toEqual([[], ["succeeded"]]);
  });

  test.each([
    ["a cancellation", (gift) => gift.load().then((row) => cancelRecurringGift(gift.org.actor, row)), [2500]],
    ["a pause", (gift) => gift.change({ kind: "pause" }), [2500]],
    ["a lower amount", (gift) => gift.change({ kind: "amount", amount: "10" }), [2500, 1000]],
  ])("at Stripe, %s outlives a restore", async (_, act, charged) => {
    const gift = await atStripe();
    const restore = await gift.backUp();
    await act(gift);
    await copyTermsOf(await paymentOrg(gift.org.id), gift.id);
    await restore();
    await gift.pass(7);
    expect(await gift.charged()).toEqual(charged);
  });

  test("at Stripe, a decline that a restore lost doesn't rule out a newer card with the same last four digits", async () => {
    const gift = await atStripe();
    await gift.decline("lost_card");
    await gift.makeDueToday();
    const restore = await gift.backUp();
    await gift.org.reconcile();
    const page = await openCardPage(gift.org.actor, await gift.load(), false, APP);
    await call(await payOnPage(page), { method: "GET" });
    await copyTermsOf(await paymentOrg(gift.org.id), gift.id);
    await restore();
    await copyTermsOf(await paymentOrg(gift.org.id), gift.id);
    await gift.org.reconcile();
    await gift.pass(7);
    expect(await gift.tries()).toEqual(["declined", "succeeded"]);
  });

  test.each([
    ["charged", 2, 1],
    ["uncharged", 2, 0],
  ])(
    "behind a restricted proxy renewals are recorded; after a restore one is held until a person says %s",
    async (finding, total, before) => {
      const gift = await atSyntch(stack.urls.fieldProxy);
      const restore = await gift.backUp();
      await gift.pass(7, before === 1);
      expect([await gift.tries(), await gift.kinds()]).toEqual([Array(before).fill("succeeded"), []]);
      await restore();
      await gift.pass(1);
      expect([await gift.tries(), await gift.kinds()]).toEqual([[], ["renewal_held", "schedule_restored"]]);
      const { id } = (await gift.org.attention()).find(({ kind }) => kind === "renewal_held");
      await settleByHand(gift.org.actor, { id, finding, note: "Looked in the portal." });
      await gift.pass(0);
      expect([await gift.tries(), (await gift.charged()).length]).toEqual([["succeeded"], total]);
      vi.useRealTimers();
      await mail(gift.email, /needs a quick look/);
    },
  );
});

test("contracts stay the default, can't be twice a month, and stay contracts when the setting changes", async () => {
  const org = await newOrg();
  expect((await org.give({ ...WEEKLY, frequency: "twice_monthly" })).body.fieldErrors.frequency).toMatch(
    /not offered/,
  );
  const { recurringGiftId: id } = (await org.give({ ...WEEKLY, frequency: "biweekly" })).body;
  await org.configure({ renewals: "almoner" });
  await withGift(org, org.merchant, id, "").pass(16);
  expect((await org.api("GET", `/recurring-gifts/${id}`)).body).toMatchObject({
    renewals: "gateway",
    frequency: "biweekly",
  });
  expect([
    (await org.merchant.approved()).length,
    (await org.merchant.approved("RepeatSale")).length,
  ]).toEqual([1, 1]);
});

test("a charge that was made days after the backup's failed try has its own day", async () => {
  const gift = await atSyntch();
  await gift.pass(7, false);
  const firstDay = today();
  await gift.pass(3);
  await mailIsSent();
  const renewal = await db().donation.findFirst({ where: { recurringGiftId: gift.id, source: "renewal" } });
  const { orgId, connectionId, mode, merchantKey, fundId, amountCents, period, invoiceNumber } = renewal;
  await db().donation.delete({ where: { id: renewal.id } });
  const { id } = await db().donation.create({
    data: {
      orgId,
      connectionId,
      mode,
      merchantKey,
      fundId,
      amountCents,
      period,
      invoiceNumber,
      donorId: renewal.donorId,
      firstName: renewal.firstName,
      lastName: renewal.lastName,
      recurringGiftId: gift.id,
      source: "renewal",
      status: "failed",
      lookups: 1,
      giftDate: firstDay,
      gaveAt: new Date(`${firstDay}T17:00:00Z`),
    },
  });
  await gift.pass(0);
  const { status, giftDate } = await db().donation.findUnique({ where: { id } });
  expect(status).toBe("succeeded");
  expect(giftDate > firstDay).toBe(true);
});
