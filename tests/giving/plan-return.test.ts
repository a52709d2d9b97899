import { expect, test } from "vitest";
import { planReturn } from "@/lib/giving/returns/plan-return";

const RETURNED = {
  id: "a",
  method: "bank",
  remedy: null,
  cardToken: "t",
  amountCents: 2500,
  period: "2028-03-01",
  giftDate: "2028-03-01",
  returnedOn: "2028-03-04",
};
const TERMS = {
  status: "active",
  cardToken: "t",
  amountCents: 2500,
  frequency: "monthly",
  startDate: "2028-01-01",
  nextChargeDate: "2028-04-01",
  restoredAt: null,
};
const chargesOf = (statuses: string) =>
  statuses.split(" ").map((status, place) => ({ status, id: place === 0 ? "a" : "earlier" }));

test("a lack of funds is tried again three days on, for its own period", () =>
  expect(
    planReturn(RETURNED, TERMS, chargesOf("returned returned succeeded returned"), "2028-03-04"),
  ).toEqual({
    do: "retry",
    day: "2028-03-07",
    period: "2028-03-01",
  }));

test.each([
  ["any other reason", { returned: { remedy: "new_card" } }, "stop"],
  ["a chargeback", { returned: { method: "card" } }, "stop"],
  ["a third return in a row", { charges: chargesOf("returned returned returned") }, "stop"],
  [
    "a third with a newer debit under way",
    { charges: [{ id: "b", status: "processing" }, ...chargesOf("returned returned returned")] },
    "stop",
  ],
  [
    "an account that has been replaced",
    { returned: { remedy: "new_card" }, terms: { cardToken: "new" } },
    "nothing",
  ],
  [
    "any other reason, from an unknown account",
    { returned: { remedy: "new_card", cardToken: null } },
    "stop",
  ],
  ["a lack of funds in an unknown account", { returned: { cardToken: null } }, "nothing"],
  ["a gift that is paused", { terms: { status: "paused" } }, "nothing"],
  ["a gift that is still being set up", { terms: { status: "pending" } }, "wait"],
  ["a new amount", { terms: { amountCents: 2000 } }, "nothing"],
  ["a period that would be over", { returned: { returnedOn: "2028-03-29" } }, "nothing"],
  ["a period that ran out in an outage", { today: "2028-04-01" }, "nothing"],
  [
    "a period that ended during a pause",
    { returned: { returnedOn: "2028-04-10" }, terms: { nextChargeDate: "2028-05-01" } },
    "nothing",
  ],
  ["a later debit", { charges: [{ id: "b", status: "unknown" }, ...chargesOf("returned")] }, "nothing"],
  ["a restored gift", { terms: { restoredAt: new Date() } }, "nothing"],
])("%s: %j means %s", (_, { returned, terms, charges = chargesOf("returned"), today = "2028-03-04" }, step) =>
  expect(planReturn({ ...RETURNED, ...returned }, { ...TERMS, ...terms }, charges, today).do).toBe(step),
);
