import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { allocate, parseParts, shareOut, shareRefunded, sumOf } from "@/lib/input/allocations";
import { MAX_CENTS } from "@/lib/input/money";

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const weights = fc.array(
  fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: MAX_CENTS / 20 })),
  { minLength: 1, maxLength: 20 },
);
const partsOf = (cents: number[]) =>
  cents.map((amountCents, place) => ({ fundId: String(place), amountCents }));

test("shares add up, and each is within a cent of its exact proportion", () =>
  fc.assert(
    fc.property(fc.integer({ min: 0, max: MAX_CENTS }), weights, (cents, each) => {
      const shares = shareOut(cents, each);
      expect(sum(shares)).toBe(cents);
      shares.forEach((share, place) =>
        expect(Math.abs(share - (cents * each[place]) / sum(each))).toBeLessThan(1),
      );
    }),
  ));

test("a covered fee comes on top of exactly what each fund was given", () =>
  fc.assert(
    fc.property(weights, fc.integer({ min: 0, max: 100_000 }), (each, fee) => {
      const allocations = allocate(partsOf(each), sum(each) + fee, fee);
      expect(allocations.map(({ amountCents, feeCents }) => amountCents - feeCents)).toEqual(each);
      expect(sumOf(allocations)).toBe(sum(each) + fee);
    }),
  ));

test("a refunded total never takes more from a fund than it got", () =>
  fc.assert(
    fc.property(weights, fc.nat(), (each, draw) => {
      const cents = draw % (sum(each) + 1);
      const shared = shareRefunded(allocate(partsOf(each), sum(each)), cents);
      expect(sum(shared.map(({ refundedCents }) => refundedCents))).toBe(cents);
      expect(shared.filter(({ amountCents, refundedCents }) => refundedCents > amountCents)).toEqual([]);
    }),
  ));

const [a, b] = [randomUUID(), randomUUID()];

test.each([
  [[a, "$1,000", b, "25,50"], 102_550, false, [100_000, 2550]],
  [[a, "", b, "4"], 1000, true, [600, 400]],
  [[a, "6", b, "5"], 1000, false, /add up to \$11.00, not to \$10.00/],
  [[a, "", b, "10"], 1000, true, /Nothing is left/],
  [[a, "", b, "4"], 1000, false, /Fund 1: Enter an amount/],
  [[a, "11", b, "-1"], 1000, false, /more than zero/],
  [[a, "5", a.toUpperCase(), "5"], 1000, false, /only once/],
  [["roof", "10"], 1000, false, /no such fund/],
  [[], 1000, false, /from 1 to 20/],
])("typed parts %j of %i cents", (cells, total, restAllowed, expected) => {
  const typed = cells.flatMap((fundId, at) => (at % 2 ? [] : { fundId, amount: cells[at + 1] }));
  const parts = parseParts(typed, total, restAllowed);
  expect(parts.ok ? parts.value.map(({ amountCents }) => amountCents) : parts.error).toEqual(
    expected instanceof RegExp ? expect.stringMatching(expected) : expected,
  );
});
