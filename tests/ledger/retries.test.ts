// What follows a returned debit, when the provider or a restore knows more than the books.
import { afterEach, describe, expect, test, vi } from "vitest";
import { markRestored } from "@/lib/backup/after-restore";
import { reportReturn } from "@/lib/books/corrections/report-return";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { followReturn } from "@/lib/giving/returns/follow-return";
import { addDays } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { ACCOUNTS, MONTHLY } from "../support/client";
import { atSyntch, today } from "../support/deferred";
import { ledgerOf } from "../support/ledger";
import { recurring } from "../support/org";
import { contractPath } from "../support/recurring";

afterEach(() => vi.useRealTimers());

async function monthlyDebit({ renewals = "gateway", account = undefined } = {}) {
  const site = await atSyntch({ renewals });
  ledgerOf(site.org);
  const { donationId, transactionId, recurringGiftId } = await site.debit(account, MONTHLY);
  return {
    ...{ ...site, donationId, transactionId },
    status: async () => (await recurring(recurringGiftId)).status,
    history: async () =>
      (await db().giftEvent.findMany({ where: { recurringGiftId } })).map(({ detail }) => detail).join("\n"),
    recordLackOfFunds: () => site.org.api("POST", `/donations/${donationId}/returns`, { reason: "R01" }),
    /** Runs the return's job alone, as the worker does between two polls. */
    followWithoutPoll: async () => followReturn(await paymentOrg(site.org.id), donationId),
  };
}

describe.each([
  ["a contract", "gateway"],
  ["our own schedule", "almoner"],
])("on %s, a debit that staff put down to lack of funds is not tried again", (_, renewals) => {
  test("if the provider calls it unauthorized just before", async () => {
    const gift = await monthlyDebit({ renewals });
    await gift.settle();
    await gift.recordLackOfFunds();
    await gift.pass(2);
    await gift.sendBack(gift.transactionId, false);
    await gift.pass(1, false);
    await gift.followWithoutPoll();
    await gift.followWithoutPoll();
    expect([await gift.debits(), await gift.status()]).toEqual([[2500], "suspended"]);
  });

  test("if it was voided", async () => {
    const gift = await monthlyDebit({ renewals });
    await gift.recordLackOfFunds();
    await gift.provider.portal("POST", "/v2/transactions/ecp", {
      TransactionType: "Void",
      OriginalTransaction: { TransactionId: Number(gift.transactionId) },
    });
    for (const days of [3, 8, 1]) await gift.pass(days);
    expect(await gift.debits()).toEqual([2500]);
    expect(await gift.history()).toContain("is not tried again, since the provider shows that it was voided");
  });
});

describe("a retry reads its contract first, and is not made", () => {
  async function dueForRetry() {
    const gift = await monthlyDebit({ account: ACCOUNTS.noFunds });
    await gift.pass(3);
    await gift.pass(3, false);
    const [contract] = (await gift.provider.ledger()).contracts;
    return { ...gift, path: contractPath(contract) };
  }

  test.each([
    ["debits another account", async (gift) => ({ Token: (await gift.tokenize("55501234")).body.token })],
    ["is for another amount", async () => ({ BillAmount: 20, TotalAmount: 20 })],
    ["has stopped", async () => ({ ActivationStatus: "Inactive" })],
  ])("if that %s", async (why, editOf) => {
    const gift = await dueForRetry();
    await gift.provider.portal("PATCH", gift.path, await editOf(gift));
    await gift.followWithoutPoll();
    expect(await gift.debits()).toEqual([2500]);
    expect(await gift.history()).toContain(`is not tried again, since its contract ${why}`);
  });

  test("until that can be read", async () => {
    const gift = await dueForRetry();
    await gift.provider.fault({ call: "listContracts", status: 500, times: 99 });
    await gift.followWithoutPoll();
    expect(await gift.debits()).toEqual([2500]);
    await gift.provider.clearFaults();
    await gift.followWithoutPoll();
    expect(await gift.debits()).toEqual([2500, 2500]);
  });
});

test("a stop that was waiting in a restored backup is still made", async () => {
  const gift = await monthlyDebit();
  await gift.pass(5);
  await gift.provider.fault({ call: "patchContract", status: 500, times: 99 });
  const notice = { reason: "R10", returnedOn: addDays(today(), -1) };
  await reportReturn(gift.org.actor, await gift.org.load(), gift.donationId, notice);
  await markRestored(db(), gift.org.id);
  await gift.provider.clearFaults();
  for (const days of [1, 31]) await gift.pass(days);
  expect([await gift.debits(), await gift.status()]).toEqual([[2500], "suspended"]);
});
