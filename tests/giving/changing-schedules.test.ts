import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { firstDayAfterChange } from "@/lib/giving/recurring/schedule";
import { addDays, addMonths, daysBetween, FREQUENCIES, nextOnSchedule } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { withoutBackOff } from "../support/back-off";
import { MONTHLY } from "../support/client";
import { mail, recurring } from "../support/org";
import {
  contractPath,
  contracts,
  gatewayReaches,
  monthlyGift,
  openKinds,
  renewalDays,
  today,
} from "../support/recurring";
import { churchAndSchool } from "../support/two-merchants";

const DAY = addDays(addMonths(today(), 1), 5);
const WEEKLY = { kind: "schedule", frequency: "weekly", amount: "6", startDate: DAY };

describe("a new schedule", () => {
  test("charges nothing today, and then its amount on its days", async () => {
    const { org, id, donor, change } = await monthlyGift();
    expect((await change(WEEKLY)).message).toMatch(/Nothing was charged today. The next charge is on/);
    expect(await recurring(id)).toMatchObject({ frequency: "weekly", amountCents: 600, nextChargeDate: DAY });
    expect((await mail(donor.email, /was changed/)).text).toContain("$6.00 weekly");
    await gatewayReaches(org, addDays(DAY, 8));
    await org.reconcile();
    expect([
      await renewalDays(org),
      (await org.gifts()).map(({ amountCents }) => amountCents),
      await openKinds(org),
    ]).toEqual([[DAY, addDays(DAY, 7)], [2500, 600, 600], []]);
  });

  test("can't begin in a period that is paid, or while the gift is paused", async () => {
    const { org, change } = await monthlyGift();
    for (const [input, why] of [
      [{ startDate: addDays(today(), 10) }, /so that no period is charged twice/],
      [{ frequency: "yearly" }, /so that no period is charged twice/],
      [{ startDate: addMonths(today(), 15) }, /or earlier/],
      [{ startDate: "2030-02-30" }, /no such day/],
      [{ frequency: "daily" }, /Choose weekly, /],
      [{ amount: "0" }, /more than zero/],
    ])
      expect((await change({ ...WEEKLY, ...input })).message).toMatch(why);
    expect(await org.merchant.requests("patchContract")).toEqual([]);
    await change({ kind: "pause" });
    expect((await change(WEEKLY)).status).toBe(409);
  });

  test("gives way to a renewal that the books had not seen", async () => {
    const { org, id, change } = await monthlyGift();
    const { nextChargeDate: renewed } = await recurring(id);
    await gatewayReaches(org, addDays(renewed, 1));
    await change(WEEKLY);
    const { nextChargeDate } = await recurring(id);
    expect([daysBetween(renewed, nextChargeDate) >= 20, daysBetween(DAY, nextChargeDate) % 7]).toEqual([
      true,
      0,
    ]);
  });

  test("whose reply is lost is found made, and is not sent again", async () => {
    const { org, id, change } = await monthlyGift();
    await org.merchant.fault({ call: "patchContract", when: "after", action: "drop" });
    expect((await change(WEEKLY)).message).toMatch(/hasn’t confirmed/);
    await expect
      .poll(withoutBackOff(`advance-recurring:${id}`, async () => (await recurring(id)).frequency))
      .toBe("weekly");
    expect([
      (await recurring(id)).nextChargeDate,
      await org.merchant.requests("patchContract"),
    ]).toMatchObject([DAY, { length: 1 }]);
  });

  test("is undone if the gateway takes the amount and keeps the period", async () => {
    const { org, id, change } = await monthlyGift({ frequency: "weekly" });
    const { nextChargeDate } = await recurring(id);
    await org.merchant.control("settings", { fixedPeriods: true });
    expect((await change({ ...WEEKLY, frequency: "monthly", amount: "100" })).message).toMatch(
      /^Nothing was changed/,
    );
    expect(await contracts(org)).toMatchObject([{ cents: 2500, period: "Week", startDate: nextChargeDate }]);
    expect((await org.api("GET", `/recurring-gifts/${id}`)).body).toMatchObject({
      amountCents: 2500,
      frequency: "weekly",
      pendingChange: null,
    });
  });

  test("is asked for in the long word where the short one is refused", async () => {
    const { org, change } = await monthlyGift();
    await org.merchant.control("settings", { periodWords: "accept" });
    await org.merchant.fault({
      call: "patchContract",
      status: 400,
      body: { ResponseStatus: { Message: "Invalid BillingPeriod" } },
    });
    expect((await change(WEEKLY)).ok).toBe(true);
    expect((await org.merchant.requests("patchContract")).map(({ body }) => body.BillingPeriod)).toEqual([
      "Week",
      "Weekly",
    ]);
  });

  test("that the books lost is followed, and flagged", async () => {
    const { org, id } = await monthlyGift();
    await org.merchant.portal("PATCH", contractPath((await contracts(org))[0]), {
      BillingPeriod: "Week",
      StartDate: DAY,
    });
    for (let times = 0; times < 2; times++) await org.reconcile();
    expect([await recurring(id), await openKinds(org)]).toMatchObject([
      { frequency: "weekly", nextChargeDate: DAY },
      ["contract_changed"],
    ]);
  });

  test("for any dates, begins on its own days, and in no period that is paid", () => {
    const frequency = fc.constantFrom(...FREQUENCIES);
    const apart = { weekly: 7, biweekly: 14, twice_monthly: 10, monthly: 20, quarterly: 80, yearly: 335 };
    fc.assert(
      fc.property(
        frequency,
        frequency,
        fc.nat(3000),
        fc.nat(400),
        fc.nat(400),
        (old, next, paid, wait, ahead) => {
          const lastCharged = addDays("2027-01-01", paid);
          const earliest = addDays(lastCharged, wait + 1);
          const asked = { frequency: next, startDate: addDays(lastCharged, ahead) };
          const day = firstDayAfterChange(
            { frequency: old, startDate: lastCharged, lastCharged },
            asked,
            earliest,
          );
          expect([day >= earliest, nextOnSchedule(asked.startDate, next, day)]).toEqual([true, day]);
          expect(daysBetween(lastCharged, day)).toBeGreaterThanOrEqual(Math.max(apart[old], apart[next]));
          expect([old, next].includes("monthly") && day.slice(0, 7) === lastCharged.slice(0, 7)).toBe(false);
        },
      ),
      { seed: 1 },
    );
  });
});

describe("a new fund", () => {
  test("gets the next charge, and not one that was made before", async () => {
    const { org, id, change } = await monthlyGift();
    const { fundId: old } = await recurring(id);
    const [roof, closed] = await db().fund.createManyAndReturn({
      data: [
        { orgId: org.id, name: "Roof" },
        { orgId: org.id, name: "Organ", active: false },
      ],
    });
    await org.merchant.control("clock", { days: 33 });
    for (const fundId of [closed.id, "nonsense"])
      expect((await change({ kind: "fund", fundId })).status).toBe(400);
    expect((await change({ kind: "fund", fundId: roof.id })).ok).toBe(true);
    await org.merchant.control("clock", { days: 31 });
    await org.reconcile();
    expect([
      (await org.gifts()).map(({ fundId }) => fundId),
      await org.merchant.requests("patchContract"),
    ]).toEqual([[old, old, roof.id], []]);
  });

  test("is refused when its money belongs in another account", async () => {
    const { org, ids } = await churchAndSchool();
    const { recurringGiftId: id } = (await org.give(MONTHLY)).body;
    expect(
      (await (await org.member()).act("changeAction", { id, kind: "fund", fundId: ids.fund })).message,
    ).toMatch(/can’t move to that fund/);
  });
});
