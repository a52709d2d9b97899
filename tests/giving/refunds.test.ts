import { describe, expect, test } from "vitest";
import { db } from "@/lib/platform/db";
import { withoutBackOff } from "../support/back-off";
import { inParallel, newDonor } from "../support/client";
import { gift, mail, newOrg } from "../support/org";

async function paidGift() {
  const org = await newOrg();
  const donor = newDonor();
  const { donationId: id, transactionId } = (await org.give({ amount: 100, donor })).body;
  const refund = (amountCents?: number, key?: string) =>
    org.api("POST", `/donations/${id}/refunds`, { amountCents }, key && { "Idempotency-Key": key });
  const inPortal = (TransactionType: string, TotalAmount?: number) =>
    org.merchant.portal("POST", "/v2/transactions/bcp", {
      TransactionType,
      OriginalTransaction: { TransactionId: transactionId },
      InvoiceData: { TotalAmount },
    });
  return { org, donor, id, refund, inPortal };
}

describe("refunds", () => {
  test("the whole of an unsettled gift is voided, and the donor is told", async () => {
    const { org, id, donor, refund } = await paidGift();
    expect((await refund()).body).toMatchObject({ kind: "void", status: "succeeded", amountCents: 10_000 });
    expect([await gift(id), await org.merchant.requests("refund")]).toMatchObject([
      { status: "refunded", refundedCents: 10_000 },
      [],
    ]);
    expect((await mail(donor.email, /refund/)).text).toContain("$100.00");
    expect((await refund()).status).toBe(409);
  });

  test("a settled gift is refunded, also when only the void's refusal shows that it settled", async () => {
    for (const reportLagMs of [0, 3_600_000]) {
      const { org, refund } = await paidGift();
      await org.merchant.control("settle");
      await org.merchant.control("settings", { reportLagMs });
      expect((await refund()).body).toMatchObject({ kind: "refund", status: "succeeded" });
      expect([
        (await org.merchant.requests("void")).length,
        (await org.merchant.approved("Return")).length,
      ]).toEqual([reportLagMs ? 1 : 0, 1]);
    }
  });

  test("partial refunds add up, and one key makes one", async () => {
    const { org, id, refund } = await paidGift();
    await inParallel(5, 5, () => refund(3000, "same"));
    expect([
      (await refund(3001, "same")).status,
      (await refund(7001)).status,
      (await refund(3000)).status,
    ]).toEqual([409, 400, 200]);
    await org.reconcile();
    expect([await gift(id), (await org.merchant.approved("Return")).length]).toMatchObject([
      { status: "succeeded", refundedCents: 6000 },
      2,
    ]);
  });

  test("admins at once can never refund more than was given", async () => {
    const { org, id, refund } = await paidGift();
    await org.merchant.control("settings", { latencyMs: 200 });
    const answers = await inParallel(8, 8, () => refund(4000));
    expect([
      answers.filter(({ status }) => status === 200).length,
      (await org.merchant.requests("refund")).length,
      (await gift(id)).refundedCents,
    ]).toEqual([2, 2, 8000]);
  });

  test.each([
    ["refund", 4000],
    ["void", undefined],
  ])("a %s whose reply is lost is found, not sent again", async (name, cents) => {
    const { org, id, refund } = await paidGift();
    await org.merchant.fault({ call: name, when: "after", action: "drop" });
    expect((await refund(cents, "key")).status).toBe(202);
    await expect
      .poll(withoutBackOff("resolve-refund:%", async () => (await refund(cents, "key")).status))
      .toBe(200);
    await org.reconcile();
    expect([(await gift(id)).refundedCents, (await org.merchant.ledger()).transactions.length]).toEqual([
      cents ?? 10_000,
      2,
    ]);
  });

  test("a refund that never arrived holds its amount until the grace period is over", async () => {
    const { org, id, refund } = await paidGift();
    await org.merchant.fault({ call: "refund", action: "drop" });
    await refund(9000);
    await org.reconcile();
    expect((await refund(9000)).status).toBe(400);
    await db().refund.updateMany({
      where: { donationId: id },
      data: { sentAt: new Date(Date.now() - 3_600_000) },
    });
    await org.reconcile();
    expect([(await refund(9000)).status, (await gift(id)).refundedCents]).toEqual([200, 9000]);
  });

  test("a report that answers {} doesn't free a lost refund's amount to be refunded again", async () => {
    const { org, id, refund } = await paidGift();
    await org.merchant.fault({ call: "report", status: 200, body: {}, times: 1000 });
    await org.merchant.fault({ call: "refund", when: "after", action: "drop" });
    await refund(9000);
    await db().refund.updateMany({
      where: { donationId: id },
      data: { sentAt: new Date(Date.now() - 3_600_000) },
    });
    await org.reconcile();
    expect([(await refund(9000)).status, (await org.merchant.requests("refund")).length]).toEqual([400, 1]);
  });

  test("a misspelt amount refunds nothing", async () => {
    const { org, id } = await paidGift();
    expect([
      (await org.api("POST", `/donations/${id}/refunds`, { amount: 5 })).status,
      (await gift(id)).refundedCents,
    ]).toEqual([400, 0]);
  });
});

describe("the daily comparison", () => {
  test("picks up the portal's refunds once, beside our own of the same amount", async () => {
    const { org, id, refund, inPortal } = await paidGift();
    await refund(1000);
    await inPortal("Refund", 10);
    await inPortal("Refund", 10);
    await org.reconcile();
    await org.reconcile();
    expect([(await gift(id)).refundedCents, await org.attention()]).toEqual([3000, []]);
  });

  test("picks up the portal's void", async () => {
    const { org, id, inPortal } = await paidGift();
    await inPortal("Void");
    await org.reconcile();
    expect([await gift(id), await db().refund.count({ where: { donationId: id } })]).toMatchObject([
      { status: "refunded", refundedCents: 10_000 },
      1,
    ]);
  });

  test("flags what only one side has and amounts that differ, but not another system's charges", async () => {
    const { org, id } = await paidGift();
    const { cardToken: Token, invoiceNumber } = await gift(id);
    const { referencePrefix } = await org.load();
    for (const InvoiceNumber of ["BOOKSHOP-1", undefined, `${referencePrefix}LOST`, invoiceNumber]) {
      await org.merchant.portal("POST", "/v2/transactions/bcp", {
        TransactionType: "Sale",
        Token,
        ForceDuplicate: true,
        InvoiceData: { TotalAmount: 100, InvoiceNumber },
      });
    }
    await db().donation.update({
      where: { id: (await org.give()).body.donationId },
      data: { amountCents: 2600 },
    });
    await org.merchant.fault({ call: "sale", status: 201, body: { ResultCode: 0, TransactionId: 42 } });
    const phantom = (await org.give()).body.donationId;
    await db().donation.update({
      where: { id: phantom },
      data: { gaveAt: new Date(Date.now() - 3_600_000) },
    });

    await org.reconcile();
    const items = await org.attention();
    expect(items.map(({ kind }) => kind).sort()).toEqual([
      "amount_differs",
      "only_at_gateway",
      "only_at_gateway",
      "only_in_books",
    ]);
    const owner = await org.member();
    expect((await owner.get("/dashboard/attention")).text).toContain("What to do");
    for (const item of items)
      expect(
        (await owner.act("settleAction", { id: item.id, finding: "withdraw", note: "Checked" })).ok,
      ).toBe(true);
    await org.reconcile();
    expect([await org.attention(), (await gift(phantom)).status, (await gift(id)).status]).toEqual([
      [],
      "failed",
      "succeeded",
    ]);
  });
});
