// The guard that keeps pasted card numbers out of the books and the log.
import fc from "fast-check";
import { expect, test } from "vitest";
import { hasCardNumber, maskCardNumbers } from "@/lib/input/card-numbers";
import { newDonor } from "../support/client";
import { gift, newOrg } from "../support/org";

const digits = (count: number) =>
  fc.array(fc.nat(9), { minLength: count, maxLength: count }).map((each) => each.join(""));

function withCheckDigit(body: string) {
  const sum = [...body]
    .reverse()
    .reduce(
      (total, digit, place) => total + (place % 2 ? +digit : ((digit * 2) % 10) + (digit > 4 ? 1 : 0)),
      0,
    );
  return body + ((10 - (sum % 10)) % 10);
}

/** A prefix, and the groups in which such a card is printed. */
const CARDS = [
  ...["4", "51", "55", "2221", "2720", "2200", "6011", "65", "3530", "62", "81", "5018", "6759"].map(
    (prefix) => [prefix, [4, 4, 4, 4]],
  ),
  ...["34", "37"].flatMap((prefix) => [
    [prefix, [4, 6, 5]],
    [prefix, [4, 4, 4, 3]],
  ]),
  ...["300", "36", "38"].map((prefix) => [prefix, [4, 6, 4]]),
  ...["4", "62", "6759"].map((prefix) => [prefix, [4, 4, 4, 4, 3]]),
  ["4", [4, 3, 3, 3]],
  ["62", [6, 13]],
  ["4", [8, 8]],
  ["4", [6, 6, 4]],
  ["55", Array(8).fill(2)],
];

test("a real card number is found however it is spaced, and whatever stands beside it", () => {
  const [gaps, befores] = [
    fc.constantFrom("", " ", "-", ".", "\u00a0", "  "),
    fc.constantFrom("", "card 7 ", "visa", "30101 ", "770-555-0100 "),
  ];
  fc.assert(
    fc.property(
      fc.constantFrom(...CARDS),
      digits(18),
      gaps,
      befores,
      fc.constantFrom("", " 12 30 123", " 1230", " ok", "@example.org"),
      ([prefix, groups], rest, gap, before, after) => {
        const number = withCheckDigit((prefix + rest).slice(0, groups.reduce((sum, size) => sum + size) - 1));
        let at = 0;
        const text = before + groups.map((size) => number.slice(at, (at += size))).join(gap) + after;
        expect([
          text,
          hasCardNumber(text),
          maskCardNumbers(text).replace(/\D/g, "").includes(number),
        ]).toEqual([text, true, false]);
      },
    ),
    { numRuns: 5000 },
  );
});

test.each([
  "4111111111111111123",
  "4111 1111 1111 11111230",
  "3782822463100051234",
  "qa+378282246310005@example.org",
  "４１１１１１１１１１１１１１１１",
])("%s holds a card number", (text) => expect(hasCardNumber(text)).toBe(true));

const phone = fc.tuple(digits(3), digits(3), digits(4));
test.each([
  [
    "two phone numbers",
    fc
      .tuple(phone, phone, fc.constantFrom("-", ".", " "))
      .map(([a, b, gap]) => `Call ${a.join(gap)} ${b.join(gap)}`),
  ],
  ["two phone numbers without gaps", fc.tuple(digits(10), digits(10)).map((both) => both.join(" "))],
  ["a phone number with its country code", digits(11).map((number) => `+49${number}`)],
  [
    "a time in an address",
    fc
      .date({ min: new Date(2000, 0), max: new Date(2099, 0), noInvalidDate: true })
      .map((at) => `qa+${at.toISOString().replace(/\D/g, "").slice(0, 14)}@example.org`),
  ],
  ["a UUID of digits", fc.tuple(...[8, 4, 4, 4, 12].map(digits)).map((groups) => groups.join("-"))],
])("%s is never taken for one", (_, texts) => {
  fc.assert(
    fc.property(texts, (text) => maskCardNumbers(text) === text),
    { numRuns: 2000 },
  );
});

test("such digits are stored as typed", async () => {
  const typed = {
    note: "Call 751-555-0117 212-555-0105",
    donor: { ...newDonor(), email: "qa+20261201025636@example.org" },
  };
  const { body } = await (await newOrg()).give(typed);
  expect(body.error).toBeUndefined();
  expect(await gift(body.donationId)).toMatchObject({ note: typed.note, email: typed.donor.email });
});
