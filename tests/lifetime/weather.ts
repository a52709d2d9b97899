// Spells of trouble at the gateway and at the mail service, each a few days long, with calm between them.
import { control } from "@/simulator/syntch/control";
import { DAY, HOUR } from "./clock";
import { newDice } from "./dice";

const ODD_BODIES = [
  { success: false, message: "Try later" },
  {},
  "<html>Maintenance</html>",
  { Pagination: null },
];
const WRITES = [
  "sale",
  "refund",
  "void",
  "createCustomer",
  "createContract",
  "patchContract",
  "deleteContract",
];
const READS = ["listContracts", "getContract", "report", "listCustomers"];
const CALM = { reportLagMs: 0, unpaged: false, ignoredFilters: [], billingHalted: false, maxPageSize: 100 };

export function newWeather(life) {
  const { world, merchants, mailbox, note } = life;
  const dice = newDice(life.seed, "weather");
  const fault = (fields) =>
    control(world, "POST", "faults", { times: 1e9, merchantKey: gateway.merchantKey, ...fields });
  const settings = (fields) =>
    control(world, "POST", "settings", { merchantKey: gateway.merchantKey, ...fields });
  const loseReplies = (probability) =>
    WRITES.forEach((call) => fault({ call, when: "after", action: "drop", probability }));

  const SPELLS = {
    "lost replies": () => loseReplies(0.6),
    "a lagging report and lost replies"() {
      settings({ reportLagMs: dice.pick([1, 20, 30]) * HOUR });
      loseReplies(0.6);
    },
    "errors before and after"() {
      for (const when of ["before", "after"])
        fault({ when, status: dice.pick([500, 502, 504]), probability: 0.2 });
    },
    "an outage": () => fault({ action: "drop" }),
    "a refused password"() {
      fault({ call: "authenticate", status: 401, body: { ResponseStatus: { ErrorCode: "Unauthorized" } } });
      control(world, "POST", "expire-tokens", { merchantKey: gateway.merchantKey });
    },
    "refused charges": () => fault({ call: "sale", status: 405 }),
    "failing contract calls": () =>
      ["createContract", "patchContract", "deleteContract"].forEach((call) => fault({ call })),
    "odd answers"() {
      const [body, probability] = [dice.pick(ODD_BODIES), dice.pick([0.5, 1])];
      for (const call of [...READS, ...(dice.chance(0.5) ? WRITES : [])])
        fault({ call, status: 200, body, probability });
    },
    "a contract list that leaves all out": () =>
      fault({ call: "listContracts", status: 200, body: { Contracts: [] }, times: dice.between(1, 3) }),
    throttling: () => fault({ status: 429, probability: 0.5 }),
    "ignored filters"() {
      settings({ ignoredFilters: ["ContractKey", "InvoiceNumber", "CustomerId", "Email"] });
      loseReplies(0.3);
    },
    "unpaged lists": () => settings({ unpaged: true }),
    "small pages": () => settings({ maxPageSize: 20 }),
    "halted billing": () => settings({ billingHalted: true }),
  };

  /** A spell is at one merchant, or at all of them. */
  const gateway = { spell: undefined, merchantKey: undefined, until: Date.now() + DAY };
  const mail = { until: Date.now() + DAY };
  const inDays = (low: number, high: number) => Date.now() + dice.between(low, high) * DAY - HOUR;
  control(world, "POST", "seed", { seed: dice.between(1, 2 ** 30) });

  const weather = {
    isCalm: () => !gateway.spell,
    calmSince: 0,
    mailWorkedSince: 0,
    calmDown() {
      world.faults = [];
      if (gateway.spell) weather.calmSince = Date.now();
      for (const merchant of merchants) Object.assign(merchant.settings, CALM);
      Object.assign(gateway, { spell: undefined, until: inDays(2, 14) });
    },
    mendMail() {
      mailbox.trouble = null;
      weather.mailWorkedSince = Date.now();
      mail.until = inDays(10, 90);
    },
    turn() {
      if (Date.now() >= gateway.until && gateway.spell) {
        note("calm", `after ${gateway.spell}`);
        weather.calmDown();
      } else if (Date.now() >= gateway.until) {
        gateway.spell = dice.pick(Object.keys(SPELLS));
        gateway.until = inDays(1, gateway.spell === "halted billing" ? 12 : 4);
        gateway.merchantKey = dice.chance(0.4) ? undefined : dice.pick(merchants).merchantKey;
        SPELLS[gateway.spell]();
        note(
          `gateway: ${gateway.spell}`,
          `at ${gateway.merchantKey ?? "every merchant"} ${JSON.stringify(world.faults[0]?.body ?? "")}`,
        );
      }
      if (Date.now() < mail.until) return;
      if (mailbox.trouble) return weather.mendMail();
      mailbox.trouble = dice.pick(["down", "refuses the sender", "loses its replies"]);
      mail.until = inDays(1, 4);
      note(`mail: ${mailbox.trouble}`, "");
    },
  };
  return weather;
}
