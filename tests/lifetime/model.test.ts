// The drill's model must be able to fail.
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { admitPayment } from "./model/admit";
import { bankBalance, statementTotals } from "./model/money";
import { newRecords } from "./model/records";

const CONTRACTS = { provider: "syntch", hasContracts: true };
const OUR_SCHEDULE = { provider: "stripe", hasContracts: false };

const agreed = (account, facts = {}) => ({
  account,
  frequency: "monthly",
  cents: 2500,
  saleCents: 2500,
  salesAllowed: 1,
  mayRenew: true,
  anchor: "2028-01-28",
  firstDay: "2028-01-28",
  paidFor: "2028-02-28",
  debits: [],
  declines: [],
  deadCards: [],
  ...facts,
});

const renewal = (account, facts = {}) => ({
  account,
  isRenewal: true,
  cents: 2500,
  method: "card",
  day: "2028-03-28",
  at: Date.parse("2028-03-28"),
  ...(account.hasContracts && { contract: "2001 1", dueDate: "2028-03-28" }),
  ...facts,
});

test("the model imports nothing from outside its folder", () => {
  const folder = "tests/lifetime/model";
  const sources = readdirSync(folder).map((name) => readFileSync(`${folder}/${name}`, "utf8"));
  expect(sources.join("").match(/from "(?!\.\/).*"/g)).toBeNull();
});

test.each([
  [/repeats a gift/, { salesAllowed: 0 }, { isRenewal: false }],
  [/is over the 2500/, {}, { cents: 2501 }],
  [/paused, cancelled/, { mayRenew: false }, {}],
  [/nothing was agreed before/, { firstDay: "2028-04-01" }, {}],
  [/was paid for 2028-03-01/, { paidFor: "2028-03-01" }, {}],
  [/monthly gift was paid/, { frequency: "weekly", paidAs: "monthly", paidFor: "2028-03-14" }, {}],
  [/missed period/, {}, { at: Date.parse("2028-04-28") }],
])("on a contract, the model refuses a charge of which it says %s", (words, terms, charge) => {
  admitPayment(agreed(CONTRACTS), renewal(CONTRACTS));
  expect(() => admitPayment(agreed(CONTRACTS, terms), renewal(CONTRACTS, charge))).toThrow(words);
});

test.each([
  [{ paidFor: "2028-03-28" }, /no period that is owed/],
  [{ mayRenew: false }, /no period that is owed/],
  [{ firstDay: "2028-03-29" }, /no period that is owed/],
  [{ cents: 2400 }, /is not the 2400/],
  [{ deadCards: ["card"] }, /called lost/],
])("on our own schedule, the model refuses a renewal after %j", (terms, words) => {
  admitPayment(agreed(OUR_SCHEDULE), renewal(OUR_SCHEDULE));
  expect(() => admitPayment(agreed(OUR_SCHEDULE, terms), renewal(OUR_SCHEDULE))).toThrow(words);
});

describe("the model refuses to debit a period again", () => {
  const debit = (state) => ({ period: "2028-02-28", payment: { state: () => state } });
  const unfunded = debit({ lacksFunds: true });
  const retried = { ...unfunded, isRetry: true };
  const retry = renewal(OUR_SCHEDULE, { isDebit: true, day: "2028-03-05" });

  test.each([
    [/not returned for lack of funds/, { debits: [debit({})] }],
    [/was refunded/, { debits: [debit({ lacksFunds: true, refundedCents: 2500 })] }],
    [/third retry/, { debits: [unfunded, retried, retried] }],
    [/should have stopped/, { mustHaveStopped: true }],
    [/cancellation/, { mayRenew: false }],
  ])("and says %s", (words, terms) => {
    expect(admitPayment(agreed(OUR_SCHEDULE, { debits: [unfunded] }), retry)).toBe("debit retried");
    expect(() => admitPayment(agreed(OUR_SCHEDULE, { debits: [unfunded], ...terms }), retry)).toThrow(words);
  });
});

describe("the model's money", () => {
  const paid = (state = {}) => ({
    key: "2001 1",
    account: CONTRACTS,
    agreement: { email: "ann" },
    day: "2028-03-01",
    isDebit: true,
    state: () => ({
      status: "paid",
      wasPaid: true,
      cents: 1000,
      refundedCents: 0,
      disputedCents: 0,
      ...state,
    }),
  });

  test.each([
    ["a part is disputed", { disputedCents: 10 }, undefined, 990],
    ["more is taken back than was given", { refundedCents: 600, disputedCents: 1000 }, undefined, 0],
    ["staff called it returned, and then it settled", {}, { isEarly: true }, 1000],
    ["it settled, and then staff called it returned", {}, { isEarly: false }, 0],
  ])("on a statement, when %s", (_, state, recorded, cents) => {
    const records = { ...newRecords(), returns: { "2001 1": recorded }, mergedInto: { ann: "bo" } };
    expect(statementTotals(records, [paid(state)])).toEqual(new Map([["bo 2028", cents]]));
  });

  test("in the bank is what arrived, less what was returned", () => {
    const records = { ...newRecords(), deposits: { sunday: 50 } };
    const payouts = [{ cents: 1000 }, { cents: 300, failed: true }, { cents: 300 }];
    expect(bankBalance(records, [paid({ status: "returned" })], payouts).cents).toBe(350);
  });

  test.each([
    [400, -600],
    [1000, -1000],
  ])("a chargeback after a refund of %i of 1000 cents changes the bank by %i", (refundedCents, cents) => {
    const payment = { ...paid({ status: "returned", refundedCents }), isDebit: false };
    expect(bankBalance(newRecords(), [payment], []).cents).toBe(cents);
  });
});
