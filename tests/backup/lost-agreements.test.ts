// Recurring gifts that began after the backup, on Almoner's own schedule.
import { afterEach, expect, test, vi } from "vitest";
import { markRestored } from "@/lib/backup/after-restore";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { saveGateway } from "@/lib/connections/setup/save-connection";
import { copyTermsOf } from "@/lib/giving/recurring/advance";
import { cancelRecurringGift } from "@/lib/giving/recurring/cancel-recurring-gift";
import { changeRecurringGift } from "@/lib/giving/recurring/change-recurring-gift";
import { addDays, formatDay } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { ADDRESS } from "../support/client";
import { moveClocks } from "../support/clocks";
import { mailIsSent, newOrg, recurring } from "../support/org";
import { newStripeOrg } from "../support/stripe-org";
import { TODAY } from "../support/today";

afterEach(() => vi.useRealTimers());

const startDate = addDays(TODAY, 5);
const LATER = { isRecurring: true, frequency: "weekly", billingAddress: ADDRESS, startDate };

/** As a restore of a backup from before these recurring gifts would. */
async function lose(org, ids: string[]) {
  const theirs = { recurringGiftId: { in: ids } };
  for (const id of ids) await copyTermsOf(await paymentOrg(org.id), id);
  await mailIsSent();
  await db().giftRequest.deleteMany({ where: { orgId: org.id } });
  await db().checkout.deleteMany({ where: theirs });
  await db().giftEvent.deleteMany({ where: theirs });
  await db().recurringGift.deleteMany({ where: { id: { in: ids } } });
  await markRestored(db(), org.id);
}

const itemsOf = async (org, wanted: string) => (await org.attention()).filter(({ kind }) => kind === wanted);

test("at Stripe each is named once, with its terms, unless it was cancelled; none is charged", async () => {
  const org = await newStripeOrg();
  await org.stripe.control("settings", { maxPageSize: 2 });
  const waiting = await org.pay({ ...LATER, amount: "40" });
  const paused = await org.pay({ ...LATER, amount: "50" });
  const cancelled = await org.pay({ ...LATER, amount: "60" });
  await org.pay({ ...LATER, startDate: addDays(TODAY, 30) });
  await changeRecurringGift(org.actor, await recurring(paused.recurringGiftId), { kind: "pause" });
  await cancelRecurringGift(org.actor, await recurring(cancelled.recurringGiftId));
  await lose(
    org,
    [waiting, paused, cancelled].map(({ recurringGiftId }) => recurringGiftId),
  );

  expect(await org.reconcile()).toMatchObject({ errors: [] });
  await moveClocks(org.stripe, 6);
  await org.reconcile();
  const summaries = (await itemsOf(org, "agreement_lost")).map(({ summary }) => summary);
  const summaryOf = ({ request }) => summaries.find((summary) => summary.includes(request.donor.email));
  expect(summaries).toHaveLength(2);
  expect(summaryOf(waiting)).toMatch(/^Card Holder /);
  expect(summaryOf(waiting)).toContain(`$40.00 is charged on ${formatDay(startDate)}, and every week`);
  expect(summaryOf(paused)).toMatch(/It last stood at \$50\.00 .*, and was paused\.$/);
  expect(await org.stripe.paid()).toEqual([]);
});

test("a list that can't be read fails the comparison, and another organization's gift is not named", async () => {
  const org = await newStripeOrg();
  const neighbour = await newOrg({ gateway: false });
  await saveGateway(neighbour.actor, { gateway: "stripe", config: org.stripe.config });
  await lose(org, [(await org.pay(LATER)).recurringGiftId]);
  await org.stripe.fault({ call: "listSessions", status: 200, body: {}, times: 100 });
  expect((await org.reconcile()).errors).toHaveLength(1);
  await org.stripe.clearFaults();
  await org.reconcile();
  await neighbour.reconcile();
  expect(await itemsOf(org, "agreement_lost")).toHaveLength(1);
  expect(await neighbour.attention()).toEqual([]);
});

test.each([
  ["almoner", [expect.stringContaining("some may have begun since")]],
  ["gateway", []],
])(
  "at Syntch, with renewals by %s and none in the backup, staff are warned if any can be lost",
  async (renewals, told) => {
    const org = await newOrg({ gateway: false });
    await org.configure({ renewals });
    await markRestored(db(), org.id);
    expect((await itemsOf(org, "schedule_restored")).map(({ summary }) => summary)).toEqual(told);
  },
);
