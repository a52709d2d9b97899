// Never more, and never more often, than the donor agreed.
import { expect, test } from "vitest";
import { addDays, addMonths, formatDay } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { CARDS } from "../support/client";
import { recurring } from "../support/org";
import {
  contractPath,
  contracts,
  gatewayReaches,
  monthlyGift,
  openKinds,
  renewalDays,
  today,
} from "../support/recurring";

const comingDay = (wanted: RegExp) =>
  Array.from({ length: 200 }, (_, days) => addDays(today(), days + 3)).find((day) => wanted.test(day));
const months = async (org) => (await renewalDays(org)).map((day) => day.slice(0, 7));
const monthsFrom = (start: string, count: number) =>
  Array.from({ length: count }, (_, at) => addMonths(start, at).slice(0, 7));

async function pauseAndResume({ org, change }, day: string) {
  await gatewayReaches(org, day);
  await org.reconcile();
  expect([(await change({ kind: "pause" })).ok, (await change({ kind: "resume" })).ok]).toEqual([true, true]);
}

test("a gift of the 31st that is paused and resumed around a short month is charged once a month", async () => {
  const startDate = comingDay(/-(01|03|05|08|10)-31$/);
  const gift = await monthlyGift({ startDate });
  await pauseAndResume(gift, addDays(startDate, 10));
  await pauseAndResume(gift, addMonths(addMonths(startDate, 1), 1));
  await gatewayReaches(gift.org, addDays(addMonths(startDate, 3), 2));
  expect(await months(gift.org)).toEqual(monthsFrom(startDate, 4));
});

test("so is one whose day was moved in the portal", async () => {
  const moved = comingDay(/-15$/);
  const gift = await monthlyGift({ startDate: addDays(moved, 6) });
  await gift.org.merchant.portal("PATCH", contractPath((await contracts(gift.org))[0]), { StartDate: moved });
  await pauseAndResume(gift, addDays(moved, 1));
  await gatewayReaches(gift.org, addDays(addMonths(moved, 1), 10));
  expect(await renewalDays(gift.org)).toEqual([moved, addMonths(moved, 1)]);
});

test("a day that is moved in the portal into a month that is paid is put off, and flagged", async () => {
  const startDate = comingDay(/-05$/);
  const { org } = await monthlyGift({ startDate });
  await gatewayReaches(org, addDays(startDate, 1));
  await org.merchant.portal("PATCH", contractPath((await contracts(org))[0]), {
    StartDate: addDays(startDate, 15),
  });
  await org.reconcile();
  await gatewayReaches(org, addDays(addMonths(startDate, 1), 16));
  expect([await months(org), await openKinds(org)]).toEqual([monthsFrom(startDate, 2), ["contract_changed"]]);
});

test("so is one whose first gift a restore has lost", async () => {
  const { org, id } = await monthlyGift({ frequency: "yearly" });
  await db().donation.updateMany({ where: { recurringGiftId: id }, data: { recurringGiftId: null } });
  const StartDate = addMonths(today(), 6);
  await org.merchant.portal("PATCH", contractPath((await contracts(org))[0]), { StartDate });
  await org.reconcile();
  expect((await contracts(org))[0].startDate).toBe(addMonths(StartDate, 12));
});

test("resuming counts a renewal that no poll has seen yet", async () => {
  const startDate = comingDay(/-05$/);
  const { org, change } = await monthlyGift({ startDate });
  await gatewayReaches(org, startDate);
  const StartDate = addDays(startDate, 15);
  await org.merchant.portal("PATCH", contractPath((await contracts(org))[0]), { StartDate });
  expect([(await change({ kind: "pause" })).ok, (await change({ kind: "resume" })).ok]).toEqual([true, true]);
  await gatewayReaches(org, addMonths(StartDate, 1));
  expect(await months(org)).toEqual(monthsFrom(startDate, 2));
});

test("a new card on a failing weekly gift charges no missed week, and the donor is shown the day first", async () => {
  const { org, id, owner, change } = await monthlyGift({
    frequency: "weekly",
    amount: "100",
    card: CARDS.renewalsFail,
  });
  await org.merchant.control("clock", { days: 16 });
  await org.reconcile();
  const { nextChargeDate } = await recurring(id);
  const page = (await owner.get(`/dashboard/recurring/${id}`)).text;
  const { message } = await change({
    kind: "card",
    token: (await org.tokenize(CARDS.mastercard)).body.token,
  });
  await gatewayReaches(org, addDays(nextChargeDate, 1));
  expect(await renewalDays(org)).toEqual([nextChargeDate]);
  expect(page).toContain(`the next charge is $100.00 on ${formatDay(nextChargeDate)}`);
  expect(message).toContain(formatDay(nextChargeDate));
});

test("the API pauses and resumes, and a repeat changes nothing", async () => {
  const { org, id, cancel } = await monthlyGift();
  const post = async (verb) => {
    const { status, body } = await org.api("POST", `/recurring-gifts/${id}/${verb}`);
    return [status, body?.status, (await contracts(org))[0]?.active];
  };
  expect([await post("pause"), await post("pause"), await post("resume"), await post("resume")]).toEqual([
    ...Array(2).fill([200, "paused", false]),
    ...Array(2).fill([200, "active", true]),
  ]);
  expect(await org.merchant.requests("patchContract")).toHaveLength(2);
  await org.merchant.fault({ call: "patchContract", times: 1000 });
  expect([await post("pause"), await post("pause"), (await post("resume"))[0]]).toEqual([
    [202, "active", true],
    [202, "active", true],
    409,
  ]);
  await cancel();
  expect([
    (await post("resume"))[0],
    await db().recurringChange.count({ where: { recurringGiftId: id } }),
  ]).toEqual([409, 0]);
});
