import { afterEach, describe, expect, test, vi } from "vitest";
import { markRestored } from "@/lib/backup/after-restore";
import { openCardPage } from "@/lib/giving/hosted/change-card";
import { changeRecurringGift } from "@/lib/giving/recurring/change-recurring-gift";
import { addDays } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { ACCOUNTS, MONTHLY } from "../support/client";
import { atStripe, atSyntch, today } from "../support/deferred";
import { mail, mailIsSent, recurring, stack } from "../support/org";

afterEach(() => vi.useRealTimers());

const DONOR = { address: "192.0.2.7", authorized: true };

async function begin(start, account?: string, more = {}) {
  const site = await start();
  const { recurringGiftId: id, request, transactionId } = await site.debit(account, { ...MONTHLY, ...more });
  const load = () => recurring(id);
  const change = async (typed, donor?) => changeRecurringGift(site.org.actor, await load(), typed, donor);
  return {
    ...{ ...site, id, load, change, transactionId, email: request.donor.email },
    status: async () => (await load()).status,
    async days(count: number) {
      for (let left = count; left > 0; left -= 3) await site.pass(3);
    },
    async newAccount(donor = DONOR) {
      if (site.tokenize)
        return change(
          { kind: "card", token: (await site.tokenize("55501234", { recurringGiftId: id })).body.token },
          donor,
        );
      // A page's life is counted on the real clock.
      const now = Date.now();
      vi.useRealTimers();
      const page = await openCardPage(
        site.org.actor,
        await load(),
        false,
        "https://example.org/",
        donor,
      ).finally(() => vi.useFakeTimers({ toFake: ["Date"], now, shouldAdvanceTime: true }));
      await site.payOnPage(page, "55501234");
      await site.org.reconcile();
    },
  };
}

describe.each([
  ["a Syntch contract", () => atSyntch()],
  ["our schedule at Syntch", () => atSyntch({ renewals: "almoner" })],
  ["our schedule at Stripe", () => atStripe()],
])("on %s", (name, start) => {
  test("each renewal is processing until it settles", async () => {
    const gift = await begin(start, undefined, { frequency: "weekly" });
    expect(await gift.load()).toMatchObject({
      method: "bank",
      status: "active",
      ownSchedule: !name.includes("contract"),
    });
    await gift.pass(6);
    await gift.pass(2);
    expect(await gift.statuses()).toEqual(["succeeded", "processing"]);
    // Two days short of the next renewal: in New York's evening, the simulator's UTC day is one ahead.
    await gift.pass(4);
    expect([await gift.statuses(), await gift.totalCents(), await gift.kinds()]).toEqual([
      ["succeeded", "succeeded"],
      5000,
      [],
    ]);
  });

  test("a lack of funds is tried twice more, and then the gift stops", async () => {
    const gift = await begin(start, ACCOUNTS.noFunds);
    await gift.pass(3);
    expect((await mail(gift.email, /returned/)).text).toContain("will be tried again on");
    await gift.pass(2);
    expect(await gift.debits()).toEqual([2500]);
    await gift.pass(1, false);
    await Promise.all([gift.org.reconcile(), gift.org.reconcile()]);
    expect(await gift.statuses()).toEqual(["returned", "processing"]);
    await gift.days(12);
    await gift.pass(40);
    expect([await gift.debits(), await gift.statuses(), await gift.status(), await gift.kinds()]).toEqual([
      [2500, 2500, 2500],
      ["returned", "returned", "returned"],
      "suspended",
      [],
    ]);
  });

  test("a retry that is paid counts once, even across a restore, and the schedule goes on", async () => {
    const gift = await begin(start, ACCOUNTS.noFunds);
    await gift.pass(3);
    await gift.refill((await gift.load()).cardToken);
    const [backedUp] = await gift.org.gifts();
    await gift.pass(3);
    await mailIsSent();
    await db().donation.deleteMany({ where: { orgId: gift.org.id, id: { not: backedUp.id } } });
    await db().donation.update({ where: { id: backedUp.id }, data: { followUpOn: backedUp.followUpOn } });
    await markRestored(db(), gift.org.id);
    await gift.pass(1);
    await gift.pass(5);
    expect([await gift.statuses(), await gift.totalCents()]).toEqual([["returned", "succeeded"], 2500]);
    await gift.pass(21);
    expect([await gift.debits(), await gift.status()]).toEqual([[2500, 2500, 2500], "active"]);
    expect((await gift.kinds()).filter((kind) => kind !== "schedule_restored")).toEqual([]);
  });

  test("any other return stops it until its donor authorizes an account", async () => {
    const gift = await begin(start);
    await gift.pass(6);
    await gift.sendBack(gift.transactionId, false);
    await gift.org.reconcile();
    expect((await mail(gift.email, /returned/)).text).toContain("recurring gift is stopped");
    await gift.pass(35);
    expect([await gift.debits(), await gift.status()]).toEqual([[2500], "suspended"]);
    await expect(gift.change({ kind: "resume" })).rejects.toThrow(/Change the bank account first/);
    await expect(gift.newAccount(null)).rejects.toThrow(/Only the donor/);
    await expect(gift.newAccount({ ...DONOR, authorized: false })).rejects.toThrow(
      /agree to the authorization/,
    );

    await gift.newAccount();
    if ((await gift.status()) === "suspended") await gift.change({ kind: "resume" });
    await mail(gift.email, /authorization/);
    await gift.pass(25);
    expect([await gift.debits(), await gift.load()]).toMatchObject([
      [2500, 2500],
      { status: "active", last4: "1234" },
    ]);
    expect(await db().bankAuthorization.count({ where: { recurringGiftId: gift.id } })).toBe(2);
  });

  test("a later start debits nothing today, and its donor gets a copy", async () => {
    const gift = await begin(start, undefined, { startDate: addDays(today(), 5) });
    expect((await mail(gift.email, /authorization/)).text).toMatch(
      /debit \$25\.00 .* every month after that/,
    );
    expect(await gift.debits()).toEqual([]);
    await gift.pass(6);
    expect(await gift.statuses()).toEqual(["processing"]);
  });
});

test("staff must leave ten days' notice of an amount and seven of a day; the donor's own word needs none", async () => {
  const gift = await begin(() => atSyntch({ renewals: "almoner" }), undefined, { frequency: "weekly" });
  const moveTo = (days: number, amount = "25") =>
    gift.change({ kind: "schedule", frequency: "weekly", amount, startDate: addDays(today(), days) });
  await expect(gift.change({ kind: "amount", amount: "30" })).rejects.toThrow(/10 days’ notice/);
  await expect(moveTo(9, "30")).rejects.toThrow(/10 days’ notice/);
  await gift.pass(2);
  await expect(moveTo(6)).rejects.toThrow(/7 days’ notice/);
  await moveTo(7);
  await moveTo(10, "30");
  await expect(moveTo(8, "30")).rejects.toThrow(/notice/);
  expect((await mail(gift.email, /was changed/)).text).toContain("Next charge");

  await gift.pass(9);
  await gift.change({ kind: "amount", amount: "35" }, DONOR);
  expect(
    await db().bankAuthorization.findFirst({ where: { address: DONOR.address, recurringGiftId: gift.id } }),
  ).toMatchObject({ terms: "$35.00 weekly" });
  await gift.pass(1);
  expect(await gift.debits()).toEqual([2500, 3500]);
});

test("a pause before a retry means no retry", async () => {
  const gift = await begin(() => atSyntch(), ACCOUNTS.noFunds);
  await gift.pass(3);
  await gift.change({ kind: "pause" });
  await gift.pass(3);
  expect(await gift.debits()).toEqual([2500]);
});

test("a contract that can't be made inactive is flagged, or behind a proxy that allows no change, cancelled", async () => {
  const [stuck, blocked] = [
    await begin(() => atSyntch()),
    await begin(() => atSyntch({ baseUrl: stack.urls.fieldProxy })),
  ];
  await stuck.provider.fault({ call: "patchContract", status: 500, times: 1000 });
  for (const { org } of [stuck, blocked])
    await org.api("POST", `/donations/${(await org.gifts())[0].id}/returns`, { reason: "R07" });
  await expect.poll(blocked.status).toBe("cancelled");
  expect((await blocked.provider.ledger()).contracts).toEqual([]);
  await expect.poll(() => stuck.org.reconcile().then(stuck.kinds)).toEqual(["stop_stuck"]);
  await stuck.provider.clearFaults();
  await expect.poll(() => stuck.org.reconcile().then(stuck.kinds)).toEqual([]);
  expect([await stuck.status(), (await stuck.provider.ledger()).contracts]).toMatchObject([
    "suspended",
    [{ active: false }],
  ]);
});

test("the retry of an adopted contract's debit is processing until it settles", async () => {
  const gift = await begin(atSyntch, ACCOUNTS.noFunds);
  await gift.pass(3);
  await gift.refill((await gift.load()).cardToken);
  await gift.pass(3);
  await mailIsSent();
  // As adoption leaves it: a contract doesn't say whether its token is a card's.
  await db().donation.deleteMany({ where: { orgId: gift.org.id, status: "processing" } });
  await db().recurringGift.update({ where: { id: gift.id }, data: { method: "card" } });
  await gift.pass(0);
  expect(await gift.statuses()).toEqual(["returned", "processing"]);
  expect(await gift.totalCents()).toBe(0);
});
