import { afterEach, describe, expect, test, vi } from "vitest";
import { markRestored } from "@/lib/backup/after-restore";
import { settleByHand } from "@/lib/books/reconcile/settle-by-hand";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { resolveHold } from "@/lib/giving/holds/resolve-hold";
import { releaseTest } from "@/lib/giving/instruments/test-holds";
import { changeRecurringGift } from "@/lib/giving/recurring/change-recurring-gift";
import { addDays } from "@/lib/input/days";
import { postGift } from "@/lib/ledger/post-gift";
import { db, transaction } from "@/lib/platform/db";
import { queue, subjectJob } from "@/lib/platform/queue";
import { withoutBackOff } from "../support/back-off";
import { CARDS, mailTo, MONTHLY, newMerchant } from "../support/client";
import { atStripe, atSyntch, today } from "../support/deferred";
import { cli, mail, mailIsSent, newOrg, recurring, stack } from "../support/org";

afterEach(() => vi.useRealTimers());

async function held(start, more = {}) {
  const site = await start();
  const treasurer = await site.org.member("finance");
  await site.holdFrom(10_000);
  const answer = await site.byCard({ amount: "500", ...more });
  const end = (action: string, body = {}, headers = {}) =>
    site.org.api("POST", `/donations/${answer.donationId}/${action}`, body, headers);
  return { ...site, treasurer, answer, end, email: answer.request.donor.email };
}

describe.each([
  ["Syntch", atSyntch],
  ["Stripe", atStripe],
])("at %s", (_, start) => {
  test("a rule holds a large one-time card gift; only what is captured counts and has a receipt", async () => {
    const gift = await held(start, { coverFees: true });
    expect(gift.answer).toMatchObject({ success: true, status: "held", amountCents: 51_524 });
    expect((await mail(gift.email, /being reviewed/)).text).toContain("has not been charged");
    await mail(gift.treasurer.email, /\$515\.24 .* is held/);
    expect(await gift.org.reconcile()).toMatchObject({ errors: [], needsAttention: 0, unfinished: 0 });
    expect([await gift.totalCents(), await gift.captured(), (await gift.end("refunds")).status]).toEqual([
      0,
      [],
      409,
    ]);
    expect([
      (await gift.end("capture", { amountCents: 51_525 })).status,
      (await gift.end("capture", { amount: 5 })).status,
    ]).toEqual([400, 400]);

    const key = { "Idempotency-Key": "once" };
    const [first, again] = [
      await gift.end("capture", { amountCents: 25_762 }, key),
      await gift.end("capture", { amountCents: 25_762 }, key),
    ];
    expect([first.body, again.body]).toMatchObject(
      Array(2).fill({ status: "succeeded", amountCents: 25_762, feeCents: 762 }),
    );
    expect([
      (await gift.end("capture", {}, key)).status,
      (await gift.end("capture")).status,
      (await gift.end("release")).status,
    ]).toEqual([409, 409, 409]);
    expect((await mail(gift.email, /receipt/)).text).toContain("$257.62");
    await gift.settle();
    expect([await gift.captured(), await gift.totalCents(), await gift.kinds()]).toEqual([
      [25_762],
      25_762,
      [],
    ]);
    expect(await gift.deposits()).toMatchObject([{ grossCents: 25_762, unmatchedCents: 0 }]);
    expect((await gift.end("refunds")).body.donation.status).toBe("refunded");
  });

  test("smaller, recurring and bank gifts are not held", async () => {
    const site = await start();
    await site.holdFrom(10_000);
    const answers = [
      await site.byCard({ amount: "99.99" }),
      await site.byCard({ amount: "500", ...MONTHLY }),
      await site.debit(undefined, { amount: "500" }),
    ];
    expect(answers.map(({ status }) => status)).toEqual(["succeeded", "succeeded", "processing"]);
  });

  test("captures and releases that race give one result", async () => {
    for (const actions of [
      ["capture", "release"],
      ["release", "capture"],
    ]) {
      const gift = await held(start);
      const replies = await Promise.all([...actions, ...actions].map((action) => gift.end(action)));
      const [winner, ...others] = replies.filter(({ status }) => status !== 409);
      const isCaptured = winner.body.status === "succeeded";
      expect([winner.status, others, await gift.captured(), await gift.openHolds()]).toEqual([
        200,
        [],
        isCaptured ? [50_000] : [],
        0,
      ]);
      await gift.org.reconcile();
      expect([await gift.statuses(), await gift.kinds()]).toEqual([
        [isCaptured ? "succeeded" : "released"],
        [],
      ]);
    }
  });

  test.each([
    ["capture", "succeeded", /receipt/],
    ["release", "released", /has ended/],
  ])("a %s whose reply is lost is looked up, and not sent again", async (action, status, subject) => {
    const gift = await held(start);
    await gift.provider.fault({ call: gift.calls[action], when: "after", action: "drop" });
    expect([200, 202]).toContain((await gift.end(action)).status);
    await expect.poll(withoutBackOff("resolve-hold:%", gift.statuses)).toEqual([status]);
    await mail(gift.email, subject);
    expect(await gift.provider.requests(gift.calls[action])).toHaveLength(1);
  });

  test("a capture that never arrived blocks all else until that is sure, and staff are told", async () => {
    const gift = await held(start);
    await gift.provider.fault({ call: gift.calls.capture, when: "before", action: "drop" });
    expect([(await gift.end("capture")).status, (await gift.end("release")).status]).toEqual([202, 409]);
    expect((await gift.org.reconcile()).unfinished).toBe(1);
    await gift.pass(1);
    await mail(gift.treasurer.email, /is still held/);
    expect([(await gift.end("capture")).body.status, await gift.captured()]).toEqual(["succeeded", [50_000]]);
  });

  test("staff are reminded before it lapses, and then it is released", async () => {
    const gift = await held(start);
    await gift.pass(4);
    await mailIsSent();
    expect(
      (await mailTo(stack.dir, gift.treasurer.email)).filter(({ subject }) => /lapse/.test(subject)),
    ).toEqual([]);
    await gift.pass(2);
    await mail(gift.treasurer.email, /will soon lapse/);
    await gift.pass(2);
    await Promise.all([mail(gift.treasurer.email, /has lapsed/), mail(gift.email, /has ended/)]);
    expect([await gift.statuses(), await gift.openHolds(), (await gift.end("capture")).status]).toEqual([
      ["released"],
      0,
      409,
    ]);
    expect((await gift.org.donate(gift.answer.request)).body).toMatchObject({
      success: false,
      status: "released",
    });
  });

  test("a routine look that overlaps a request never puts off that request's lookup", async () => {
    const gift = await held(start);
    await mail(gift.treasurer.email, /is held/);
    const [id, org] = [gift.answer.donationId, await paymentOrg(gift.org.id)];
    const hours = async () =>
      (
        await db()
          .$queryRaw`SELECT round(extract(epoch FROM run_at - now()) / 3600)::int AS hours FROM graphile_worker.jobs WHERE key = ${`resolve-hold:${id}`}`
      )[0]?.hours;
    await expect.poll(hours).toBeGreaterThan(24);
    let look;
    // As a request is claimed, but slowly.
    await transaction(async (tx) => {
      await tx.$queryRaw`SELECT 1 FROM donations WHERE id = ${id}::uuid FOR UPDATE`;
      await tx.hold.update({
        where: { donationId: id },
        data: { asked: "capture", askedCents: 100, askedAt: new Date() },
      });
      await queue([subjectJob("resolve-hold", { id, orgId: org.id }, 3600)], tx);
      look = resolveHold(org, id);
      await expect.poll(() => db().$queryRaw`SELECT 1 FROM pg_locks WHERE NOT granted`).not.toEqual([]);
    });
    await look;
    expect(await hours()).toBe(1);
  });

  test("one that has lapsed since a backup is released as soon as that is restored", async () => {
    const gift = await held(start);
    await mail(gift.treasurer.email, /is held/);
    const waiting = () =>
      db()
        .$queryRaw`SELECT 1 FROM graphile_worker.jobs WHERE key = ${`resolve-hold:${gift.answer.donationId}`} AND run_at > now() + interval '1 day'`;
    await expect.poll(waiting).toHaveLength(1);
    await db().hold.update({ where: { donationId: gift.answer.donationId }, data: { lapsesAt: new Date() } });
    await transaction((tx) => markRestored(tx, gift.org.id));
    await expect.poll(gift.statuses).toEqual(["released"]);
  });

  test("books that were restored to before a capture find it, and capture nothing more", async () => {
    const gift = await held(start);
    const { donationId: id, transactionId } = gift.answer;
    const hold = await db().hold.findUnique({ where: { donationId: id } });
    await gift.end("capture", { amountCents: 20_000 });
    await db().hold.update({ where: { donationId: id }, data: hold });
    await db().donation.update({
      where: { id },
      data: { status: "held", amountCents: 50_000, transactionId },
    });
    await transaction((tx) => postGift(tx, id));
    expect((await gift.end("capture")).status).toBe(409);
    expect([await gift.captured(), await gift.totalCents()]).toEqual([[20_000], 20_000]);
  });
});

describe("at Syntch", () => {
  test("a restored hold is not called lapsed while nobody can ask whether it was captured", async () => {
    const gift = await held(atSyntch);
    const { donationId } = gift.answer;
    await gift.org.merchant.fault({
      call: "report",
      when: "before",
      action: "reply",
      status: 500,
      times: 99,
    });
    await db().connection.updateMany({ where: { orgId: gift.org.id }, data: { restoredAt: new Date() } });
    await db().hold.update({
      where: { donationId },
      data: { lapsesAt: new Date(Date.now() - 2 * 86_400_000) },
    });
    await resolveHold(await paymentOrg(gift.org.id), donationId);
    expect([await gift.statuses(), await gift.kinds()]).toEqual([["held"], ["hold_unknown"]]);
  });

  test("holds are offered only once the checklist has made them, and an account without them still passes", async () => {
    const org = await newOrg();
    const rules = [{ when: {}, connectionId: (await org.main()).id, hold: true }];
    const save = (list = rules) => org.api("PUT", "/routing-rules", { rules: list });
    const run = async () => (await cli("checklist", org.slug, "--json")).json();
    await org.merchant.control("settings", { noHolds: true });
    expect(await run()).toMatchObject({ result: "passed", options: [{ status: "failed" }] });
    expect((await save()).body.error.message).toContain("go-live checklist");

    await org.merchant.control("settings", { noHolds: false });
    expect(await run()).toMatchObject({ result: "passed", options: [{ status: "passed" }] });
    expect([
      (await save()).body.rules,
      (await save([{ ...rules[0], when: { recurring: true } }])).status,
    ]).toEqual([rules, 400]);
    expect((await org.merchant.approved("Capture")).map(({ voided }) => voided)).toEqual([true]);
    expect((await org.reconcile()).needsAttention).toBe(0);
  });

  test("a gift that should be held is never charged outright at a merchant that can't hold", async () => {
    const site = await atSyntch();
    await site.holdFrom(100);
    const successor = await newMerchant(stack.urls.simulator);
    await site.org.configure(successor.credentials);
    expect([(await site.byCard()).error, await successor.approved(), await site.kinds()]).toEqual([
      expect.stringContaining("nothing was charged"),
      [],
      ["holds_unavailable"],
    ]);
  });

  test("an authorization whose reply is lost is found as held, and a split keeps its proportions", async () => {
    const site = await atSyntch();
    await site.holdFrom(100);
    const roof = (await site.org.api("POST", "/funds", { name: "Roof" })).body.id;
    const general = (await db().fund.findFirst({ where: { orgId: site.org.id, isDefault: true } })).id;
    await site.provider.fault({ call: "authorize", when: "after", action: "drop" });
    const { donationId, status } = await site.byCard({
      allocations: [
        { fundId: general, amount: 15 },
        { fundId: roof, amount: 10 },
      ],
    });
    await expect.poll(withoutBackOff("resolve-gift:%", site.statuses)).toEqual(["held"]);
    const { body } = await site.org.api("POST", `/donations/${donationId}/capture`, { amountCents: 1001 });
    expect([status, body.allocations.map(({ amountCents }) => amountCents)]).toEqual([
      "confirming",
      [601, 400],
    ]);
  });

  test.each([
    [
      { TransactionType: "Capture", InvoiceData: { TotalAmount: 100, InvoiceNumber: "PORTAL" } },
      "succeeded",
      10_000,
    ],
    [{ TransactionType: "Void" }, "released", 0],
  ])("the comparison finds %j in the portal", async (body, status, cents) => {
    const gift = await held(atSyntch);
    await gift.provider.portal("POST", "/v2/transactions/bcp", {
      ...body,
      OriginalTransaction: { TransactionId: gift.answer.transactionId },
    });
    await gift.org.reconcile();
    expect([await gift.statuses(), await gift.totalCents(), await gift.kinds()]).toEqual([
      [status],
      cents,
      [],
    ]);
  });

  test("where the report is blocked, a person says what became of a lost capture", async () => {
    const gift = await held(() => atSyntch({ baseUrl: stack.urls.fieldProxy, renewals: "almoner" }));
    await gift.provider.fault({ call: "capture", when: "after", status: 502 });
    await gift.end("capture", { amountCents: 12_300 });
    await expect.poll(gift.kinds).toEqual(["hold_unknown"]);
    await settleByHand(gift.org.actor, {
      id: (await gift.org.attention())[0].id,
      finding: "captured",
      note: "In the portal",
    });
    expect([await gift.totalCents(), await gift.captured()]).toEqual([12_300, [12_300]]);
  });

  test("a card that is saved with no charge is checked with its issuer, and nothing stays held", async () => {
    const site = await atSyntch();
    const later = { ...MONTHLY, startDate: addDays(today(), 9) };
    expect((await site.byCard({ ...later, card: CARDS.noFunds })).status).toBe("scheduled");
    await site.holdFrom(1_000_000);
    expect(await site.byCard({ ...later, card: CARDS.noFunds })).toMatchObject({
      status: "declined",
      error: expect.stringContaining("Insufficient"),
    });
    const { recurringGiftId: id } = await site.byCard(later);
    const replace = async (card: string) => {
      const { token } = (await site.org.tokenize(card, { recurringGiftId: id })).body;
      return changeRecurringGift(site.org.actor, await recurring(id), { kind: "card", token });
    };
    await expect(replace(CARDS.noFunds)).rejects.toThrow(/Insufficient/);
    await site.provider.fault({ call: "authorize", when: "after", action: "drop" });
    await replace(CARDS.mastercard);
    expect([
      (await recurring(id)).last4,
      (await site.provider.ledger()).contracts.length,
      await site.openHolds(),
    ]).toEqual(["4444", 2, 1]);

    const { invoiceNumber } = (await site.provider.approved("Authorization")).at(-1);
    const [{ payload }] = await db()
      .$queryRaw`SELECT payload FROM graphile_worker._private_jobs WHERE key = ${`release-test:${invoiceNumber}`}`;
    await releaseTest(await paymentOrg(site.org.id), payload);
    expect([
      await site.openHolds(),
      await site.debits(),
      (await site.org.reconcile()).needsAttention,
    ]).toEqual([0, [], 0]);
  });
});
