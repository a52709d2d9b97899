// The same facts, in any order and repeated, give the same ledger.
import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { matchLateGifts, sourceOf } from "@/lib/books/deposits/match-late-gifts";
import { storeSettlement } from "@/lib/books/deposits/store-settlement";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { applyReportedReversals } from "@/lib/giving/refunds/apply-reported-reversals";
import { recordDisputes } from "@/lib/giving/refunds/record-disputes";
import { recordReturn } from "@/lib/giving/refunds/record-return";
import { allocate, sumOf, toColumns } from "@/lib/input/allocations";
import { giftPostings } from "@/lib/ledger/gift-postings";
import { addUp, differenceOf } from "@/lib/ledger/postings";
import { standingOf } from "@/lib/ledger/standing";
import { db } from "@/lib/platform/db";
import { newBooks, TODAY } from "../support/books";
import { ledgerOf } from "../support/ledger";

const cents = fc.integer({ min: 1, max: 9000 });

/** Each refund and dispute has the stages that it went through, of which the last is how it ended. */
const histories = fc.record({
  shares: fc.array(cents, { minLength: 1, maxLength: 3 }),
  isDebit: fc.boolean(),
  refunds: fc.array(
    fc.record({
      amountCents: cents,
      stages: fc.constantFrom(
        ["accepted"],
        ["succeeded"],
        ["accepted", "succeeded"],
        ["accepted", "succeeded", "failed"],
      ),
    }),
    { maxLength: 3 },
  ),
  disputes: fc.array(
    fc.record({
      amountCents: cents,
      stages: fc.constantFrom(
        ["open"],
        ["inquiry", "closed"],
        ["open", "won"],
        ["inquiry", "open", "lost"],
        ["prevented"],
      ),
    }),
    { maxLength: 2 },
  ),
  isReturned: fc.boolean(),
});

/** Each item twice, in the order that the draws give. */
function shuffledTwice<T>(items: T[], draws: number[]): T[] {
  return [...items, ...items]
    .map((item, place) => ({ item, turn: draws[place % draws.length] * (place + 1) }))
    .sort((a, b) => (a.turn % 1009) - (b.turn % 1009))
    .map(({ item }) => item);
}

const draws = fc.array(fc.nat(1_000_000), { minLength: 5, maxLength: 30 });
const sorted = (postings) =>
  postings.map(({ isCorrection: _, ...posting }) => JSON.stringify(posting)).sort();

test("posting the difference after each fact ends at the postings of all of them, and the funds never go below zero", () =>
  fc.assert(
    fc.property(histories, draws, ({ shares, isDebit, refunds, disputes, isReturned }, order) => {
      const allocations = shares.map((amountCents, place) => ({
        fundId: `fund ${place}`,
        amountCents,
        feeCents: 0,
      }));
      const paid = {
        id: "gift",
        day: TODAY,
        connectionId: "account",
        payment: "paid",
        goesToBank: true,
        allocations,
        isDebit,
      };
      const ended =
        (name: string) =>
        ({ amountCents, stages }, at: number) => ({
          id: `${name} ${at}`,
          at,
          amountCents,
          status: stages.at(-1),
        });
      const whole = {
        ...paid,
        isReturned,
        refunds: refunds.map(ended("refund")),
        disputes: disputes.map(ended("dispute")),
        lines: [],
      };
      whole.lines = [
        { id: "sale", depositId: "1", kind: "sale", refundId: null, reportedCents: sumOf(allocations) },
        ...whole.refunds.map(({ id, amountCents }) => ({
          id,
          depositId: "2",
          kind: "refund",
          refundId: id,
          reportedCents: -amountCents,
        })),
      ];
      const arrivals = ["refunds", "disputes", "lines"].flatMap((list) =>
        whole[list].map((fact) => (known) => ({
          ...known,
          [list]: [...known[list].filter(({ id }) => id !== fact.id), fact],
        })),
      );
      arrivals.push((known) => ({ ...known, isReturned }));

      let known = { ...paid, isReturned: false, refunds: [], disputes: [], lines: [] };
      const ledger = [];
      for (const arrive of shuffledTwice(arrivals, order)) {
        known = arrive(known);
        ledger.push(...differenceOf(ledger, giftPostings(known)));
        expect(
          addUp(ledger).filter(({ credit, kind }) => credit === "giving" && kind === "gift"),
        ).toHaveLength(shares.length);
        for (const { fundId } of allocations) {
          const own = ledger.filter((posting) => posting.credit === "giving" && posting.fundId === fundId);
          expect(own.reduce((sum, posting) => sum + posting.cents, 0)).toBeGreaterThanOrEqual(0);
        }
      }
      expect(sorted(addUp(ledger))).toEqual(sorted(giftPostings(whole)));

      const takenCents = sumOf([
        ...whole.refunds.filter(({ status }) => status === "succeeded"),
        ...whole.disputes.filter(({ status }) => ["open", "lost", "prevented"].includes(status)),
      ]);
      expect(standingOf(known).netCents).toBe(isReturned ? 0 : Math.max(0, sumOf(allocations) - takenCents));
    }),
  ));

test("so it is in the database, when the provider's older answers come after its newer ones", async () => {
  const { org, funds } = await newBooks();
  ledgerOf(org);
  const payments = await paymentOrg(org.id);
  const connection = await org.main();
  const at = (place: number) => new Date(Date.UTC(2025, 0, 1 + place));

  /** Stores a gift, tells it the history in the order given, and gives what the books then hold. */
  async function play({ shares, isDebit, refunds, disputes, isReturned }, arrange) {
    const sale = randomUUID();
    const parts = shares.map((amountCents, place) => ({ fundId: Object.values(funds)[place], amountCents }));
    const amountCents = sumOf(parts);
    const gift = await db().donation.create({
      data: {
        ...toColumns(allocate(parts, amountCents)),
        orgId: org.id,
        connectionId: connection.id,
        merchantKey: connection.merchantKey,
        mode: "production",
        source: "online",
        status: "succeeded",
        method: isDebit ? "bank" : "card",
        clearedAt: at(0),
        amountCents,
        transactionId: sale,
        firstName: "",
        lastName: "",
        giftDate: TODAY,
      },
    });
    const refundRow = ({ amountCents }, place: number) => ({
      transactionId: `${sale} refund ${place}`,
      originalTransactionId: sale,
      type: "refund",
      approved: true,
      amountCents,
      at: at(place),
    });
    const settled = [{ transactionId: sale, type: "sale", amountCents }, ...refunds.map(refundRow)];
    const news = [
      ...refunds.flatMap((refund, place) =>
        refund.stages.map(
          (stage) => () =>
            applyReportedReversals(gift, [
              {
                ...refundRow(refund, place),
                voided: stage === "failed",
                delay: stage === "accepted" ? "processing" : undefined,
              },
            ]),
        ),
      ),
      ...(isDebit ? [] : disputes).flatMap((dispute, place) =>
        dispute.stages.map(
          (status) => () =>
            recordDisputes(
              gift,
              [
                {
                  id: `${sale} ${place}`,
                  at: at(place),
                  status,
                  amountCents: dispute.amountCents,
                  reason: "Fraud",
                },
              ],
              "UTC",
            ),
        ),
      ),
      ...(isDebit && isReturned ? [() => recordReturn(gift, { reason: "R10", lacksFunds: false })] : []),
      () =>
        storeSettlement(sourceOf(payments, connection), "Batch", { reference: sale, day: TODAY }, settled),
    ];
    for (const tell of arrange(news)) await tell();
    await matchLateGifts(payments, connection);

    const sums = await db().ledgerPosting.groupBy({
      by: ["kind", "debit", "credit", "fundId"],
      where: { donationId: gift.id },
      _sum: { cents: true },
      orderBy: [{ kind: "asc" }, { debit: "asc" }, { credit: "asc" }, { fundId: "asc" }],
    });
    const select = {
      status: true,
      netCents: true,
      refundedCents: true,
      disputedCents: true,
      allocations: true,
    };
    return {
      sums: sums.filter(({ _sum }) => _sum.cents !== 0n),
      gift: await db().donation.findUnique({ where: { id: gift.id }, select }),
    };
  }

  await fc.assert(
    fc.asyncProperty(histories, draws, async (history, order) => {
      const inOrder = await play(history, (news) => news);
      expect(await play(history, (news) => shuffledTwice(news, order))).toEqual(inOrder);
    }),
    { numRuns: 15 },
  );
});
