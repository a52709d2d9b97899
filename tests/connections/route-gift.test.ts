import fc from "fast-check";
import { expect, test } from "vitest";
import { accepts, route } from "@/lib/connections/routing/route-gift";
import { ruleSentence } from "@/lib/connections/routing/sentences";

const connection = (id: string, more = {}) => ({
  id,
  name: id,
  mode: "production",
  enabled: true,
  credentials: "active",
  isMain: id === "main",
  ...more,
});
const ANY = {
  minCents: null,
  maxCents: null,
  fundId: null,
  fundName: null,
  method: null,
  recurring: null,
  fallbackConnectionId: null,
};
const rule = (more = {}) => ({ ...ANY, connectionId: "a", ...more });
const GIFT = { cents: 5000, fundId: "school", method: "card", recurring: false };
const CONNECTIONS = ["main", "a", "b"].map((id) => connection(id));
const ids = (rules, gift = {}, connections = CONNECTIONS) =>
  route({ connections, rules }, { ...GIFT, ...gift }).candidates.map(({ id }) => id);

test.each([
  [{}, {}, true],
  [{ minCents: 5000, maxCents: 5000 }, {}, true],
  [{ minCents: 5001 }, {}, false],
  [{ maxCents: 4999 }, {}, false],
  [{ maxCents: 5000 }, { cents: undefined }, false],
  [{ fundId: "school" }, {}, true],
  [{ fundId: "school" }, { fundId: null }, false],
  [{ method: "bank" }, {}, false],
  [{ recurring: false, method: "card" }, {}, true],
  [{ recurring: false }, { recurring: true }, false],
  [{ fundId: "school", recurring: true }, {}, false],
])("the rule %j and the gift %j match: %s", (when, gift, matches) =>
  expect(ids([rule(when)], gift)).toEqual([matches ? "a" : "main"]),
);

test.each([{ enabled: false }, { credentials: "error" }, { mode: "sandbox" }])(
  "a connection with %j is passed over",
  (state) => {
    const connections = [connection("main"), connection("a", state), connection("b")];
    expect([
      ids([rule({ fallbackConnectionId: "b" })], {}, connections),
      ids([rule(), rule({ connectionId: "b" })], {}, connections),
      ids([rule()], {}, connections),
    ]).toEqual([["b"], ["b"], ["main"]]);
  },
);

test("the main connection is tried while it fails, but not while it is inactive", () =>
  expect(
    [{ credentials: "error" }, { enabled: false }].map((state) => ids([], {}, [connection("main", state)])),
  ).toEqual([["main"], []]));

test("whatever the rules, a gift goes only to an enabled connection in the main one's mode, whose token is then accepted", () => {
  const state = fc.record({
    enabled: fc.boolean(),
    mode: fc.constantFrom("sandbox", "production"),
    credentials: fc.constantFrom("pending", "active", "error"),
  });
  const id = fc.constantFrom("main", "a", "b");
  const cents = fc.option(fc.integer({ min: 4998, max: 5002 }));
  const anyRule = fc.record({
    minCents: cents,
    maxCents: cents,
    recurring: fc.option(fc.boolean()),
    connectionId: id,
    fallbackConnectionId: fc.option(id),
  });
  fc.assert(
    fc.property(fc.tuple(state, state, state), fc.array(anyRule, { maxLength: 5 }), (states, rules) => {
      const org = {
        connections: CONNECTIONS.map((each, at) => ({ ...each, ...states[at] })),
        rules: rules.map((each) => rule(each)),
      };
      const chosen = route(org, GIFT);
      for (const each of org.connections) {
        if (chosen.candidates.includes(each)) expect(accepts(org, chosen, each)).toBe(true);
        if (!each.enabled || each.mode !== states[0].mode) expect(accepts(org, chosen, each)).toBe(false);
      }
      // Nothing after the rule that matched makes any difference.
      const upToMatch = org.rules.slice(0, chosen.rule ? org.rules.indexOf(chosen.rule) + 1 : undefined);
      expect(route({ ...org, rules: upToMatch }, GIFT).candidates).toEqual(chosen.candidates);
    }),
  );
});

test.each([
  [{}, "Send all gifts through “a”."],
  [
    { fundName: "Missions", fallbackConnectionId: "b" },
    "Send gifts to Missions through “a”. If it is down, use “b”.",
  ],
  [
    { recurring: true, method: "card", minCents: 10_000 },
    "Send recurring card gifts of $100 or more through “a”.",
  ],
  [{ recurring: false, maxCents: 999 }, "Send one-time gifts of up to $9.99 through “a”."],
  [{ minCents: 500, maxCents: 100_000 }, "Send gifts of $5 to $1,000 through “a”."],
])("%j reads as: %s", (when, sentence) =>
  expect(ruleSentence({ connections: CONNECTIONS, rules: [] }, rule(when))).toBe(sentence),
);
