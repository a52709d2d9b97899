// Spells of trouble at the providers and at the mail service, each a few days long, with calm between them.
import { faultSchema } from "@/simulator/kit/faults";
import { control } from "@/simulator/syntch/control";
import { DAY, HOUR } from "./clock";

const ODD_BODIES = [
  { success: false, message: "Try later" },
  {},
  "<html>Maintenance</html>",
  { Pagination: null },
];
const CONTRACT_WRITES = ["createContract", "patchContract", "deleteContract"];
const WRITES = {
  syntch: ["sale", "debit", "authorize", "capture", "refund", "void", "createCustomer", ...CONTRACT_WRITES],
  stripe: [
    "createSession",
    "createIntent",
    "confirmIntent",
    "captureIntent",
    "cancelIntent",
    "createRefund",
    "updateCustomer",
  ],
};
const READS = {
  syntch: ["listContracts", "getContract", "report", "listCustomers"],
  stripe: ["getSession", "listIntents", "getIntent", "listRefunds", "getCustomer", "listDisputes"],
};
const CALM = { reportLagMs: 0, unpaged: false, ignoredFilters: [], billingHalted: false, maxPageSize: 100 };

const faultEach = (fault, calls: string[], fields) => calls.forEach((call) => fault({ call, ...fields }));
const loseReplies = ({ fault, account }, probability: number) =>
  faultEach(fault, WRITES[account.provider], { when: "after", action: "drop", probability });

/** Each is given an account, a function that adds a fault there, and dice. */
const ANYWHERE = {
  "lost replies": (place) => loseReplies(place, 0.6),
  "lost requests": ({ fault, account }) =>
    faultEach(fault, WRITES[account.provider], { action: "drop", probability: 0.5 }),
  "errors before and after"({ fault, dice }) {
    for (const when of ["before", "after"])
      fault({ when, status: dice.pick([500, 502, 504]), probability: 0.2 });
  },
  "an outage": ({ fault }) => fault({ action: "drop" }),
  "odd answers"({ fault, account: { provider }, dice }) {
    const calls = [...READS[provider], ...(provider === "syntch" && dice.chance(0.5) ? WRITES.syntch : [])];
    faultEach(fault, calls, { status: 200, body: dice.pick(ODD_BODIES), probability: dice.pick([0.5, 1]) });
  },
  throttling: ({ fault }) => fault({ status: 429, probability: 0.5 }),
};

const AT_SYNTCH = {
  "a lagging report and lost replies"(place) {
    place.account.merchant.settings.reportLagMs = place.dice.pick([1, 20, 30]) * HOUR;
    loseReplies(place, 0.6);
  },
  "a refused password"({ fault, account, world }) {
    fault({ call: "authenticate", status: 401, body: { ResponseStatus: { ErrorCode: "Unauthorized" } } });
    control(world, "POST", "expire-tokens", { merchantKey: account.key });
  },
  "refused charges": ({ fault }) => fault({ call: "sale", status: 405 }),
  "failing contract calls": ({ fault }) => faultEach(fault, CONTRACT_WRITES, {}),
  "a contract list that leaves all out": ({ fault, dice }) =>
    fault({ call: "listContracts", status: 200, body: { Contracts: [] }, times: dice.between(1, 3) }),
  "ignored filters"(place) {
    place.account.merchant.settings.ignoredFilters = ["ContractKey", "InvoiceNumber", "CustomerId", "Email"];
    loseReplies(place, 0.3);
  },
  "unpaged lists": ({ account }) => (account.merchant.settings.unpaged = true),
  "small pages": ({ account }) => (account.merchant.settings.maxPageSize = 20),
  "halted billing": ({ account }) => (account.merchant.settings.billingHalted = true),
};

const SPELLS = {
  syntch: { ...ANYWHERE, ...AT_SYNTCH },
  // sendEvents asks for this one by name.
  stripe: { ...ANYWHERE, "no events": () => undefined },
};

export function newWeather(life) {
  const { world, stripeWorld, mailbox, note } = life;
  const dice = life.diceFor("weather");
  const inDays = (low: number, high: number) => Date.now() + dice.between(low, high) * DAY - HOUR;
  const calmSince = new Map();
  let spell: { name: string; accounts: object[]; since: number };
  let turnsAt = Date.now() + DAY;
  let mailTurnsAt = Date.now() + DAY;
  world.seed = dice.between(1, 2 ** 30);
  stripeWorld.seed = dice.between(1, 2 ** 30);

  /** A spell is at one account, or at every account that can have it. */
  function beginSpell() {
    const first = dice.pick(life.accounts);
    const name = dice.pick(Object.keys(SPELLS[first.provider]));
    const accounts = dice.chance(0.5)
      ? life.accounts.filter(({ provider }) => SPELLS[provider][name])
      : [first];
    for (const account of accounts) {
      const { faults } = account.stripe ? stripeWorld : world;
      const fault = (fields) =>
        faults.push({ ...faultSchema.parse({ times: 1e9 }), merchantKey: account.key, ...fields });
      SPELLS[account.provider][name]({ account, fault, dice, world });
    }
    spell = { name, accounts, since: Date.now() };
    turnsAt = inDays(1, name === "halted billing" ? 12 : dice.chance(0.05) ? 20 : 4);
    note(`gateway: ${name}`, `at ${accounts.map(({ key }) => key).join(", ")}`);
  }

  function endSpell() {
    note("calm", `after ${spell.name}`);
    world.faults = [];
    stripeWorld.faults = [];
    for (const account of spell.accounts) {
      calmSince.set(account, Date.now());
      if (account.merchant) Object.assign(account.merchant.settings, CALM);
    }
    spell = undefined;
    turnsAt = inDays(2, 14);
  }

  function mendMail() {
    mailbox.trouble = null;
    weather.mailWorkedSince = Date.now();
    mailTurnsAt = inDays(10, 90);
  }

  const weather = {
    mailWorkedSince: 0,
    spellAt: (account) => (spell?.accounts.includes(account) ? spell.name : undefined),
    spellSince: () => spell?.since,
    isCalmAt: (account, days = 0) =>
      !weather.spellAt(account) && Date.now() - (calmSince.get(account) ?? 0) >= days * DAY,
    isCalm: (days = 0) => life.accounts.every((account) => weather.isCalmAt(account, days)),
    mailHasWorked: (days: number) => !mailbox.trouble && Date.now() - weather.mailWorkedSince >= days * DAY,
    calmDown() {
      if (spell) endSpell();
      if (mailbox.trouble) mendMail();
    },
    turn() {
      if (Date.now() >= turnsAt) (spell ? endSpell : beginSpell)();
      if (Date.now() < mailTurnsAt) return;
      if (mailbox.trouble) return mendMail();
      mailbox.trouble = dice.pick(["down", "refuses the sender", "loses its replies"]);
      mailTurnsAt = inDays(1, 4);
      note(`mail: ${mailbox.trouble}`, "");
    },
  };
  return weather;
}
