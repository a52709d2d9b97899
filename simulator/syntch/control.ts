import { z } from "zod";
import { DAY_MS, monthsLater } from "../kit/calendar";
import { closePastDays, settle } from "./billing";
import { NO_FUNDS } from "./cards";
import { bounce } from "./debits";
import { count, faultSchema, seedSchema } from "../kit/faults";
import { ApiError, type Answer } from "./protocol";
import { HANDLERS, type CallName } from "./routes";
import { nowOf, type Merchant } from "./state";
import { setCredentials, type World } from "./world";

const callName = z.enum(["authenticate", ...Object.keys(HANDLERS)] as CallName[]);
const scope = z.object({ merchantKey: z.coerce.string().regex(/^\d+$/).optional() });

const fault = scope.extend({ ...faultSchema.shape, call: callName.optional() });

const settings = z
  .object({
    latencyMs: count,
    periodWords: z.enum(["refuse", "ignore", "accept"]),
    reportLagMs: count,
    maxPageSize: count.min(1),
    unpaged: z.boolean(),
    ignoredFilters: z.array(z.enum(["ContractKey", "InvoiceNumber", "CustomerId", "Email"])),
    allowDuplicates: z.boolean(),
    billingHalted: z.boolean(),
    fixedPeriods: z.boolean(),
    hidesReturns: z.boolean(),
    noHolds: z.boolean(),
  })
  .partial();

interface Command {
  world: World;
  fields: unknown;
  /** The merchant named by `merchantKey`, or all of them. */
  merchants: Merchant[];
  concerns: (merchantKey: string | undefined) => boolean;
}

const COMMANDS: Record<string, (command: Command) => unknown> = {
  "GET requests": ({ world, concerns }) => world.received.filter((request) => concerns(request.merchantKey)),
  "DELETE requests": ({ world, concerns }) => {
    world.received = world.received.filter((request) => !concerns(request.merchantKey));
  },
  "GET ledger": ({ merchants }) => ({
    transactions: merchants.flatMap((merchant) => merchant.ledger),
    customers: merchants.flatMap((merchant) => Object.values(merchant.customers)),
    contracts: merchants.flatMap((merchant) => Object.values(merchant.contracts)),
  }),
  "POST merchants": ({ world, fields }) =>
    setCredentials(
      world,
      z
        .object({ merchantKey: z.coerce.string().regex(/^\d+$/), username: z.string(), password: z.string() })
        .parse(fields),
    ),
  "POST settings": ({ merchants, fields }) =>
    merchants.forEach((merchant) => Object.assign(merchant.settings, settings.parse(fields))),
  "POST expire-tokens": ({ world, concerns }) =>
    world.sessions.forEach((key, token) => concerns(key) && world.sessions.delete(token)),
  "POST faults": ({ world, fields }) => void world.faults.push(fault.parse(fields)),
  "DELETE faults": ({ world, concerns }) => {
    world.faults = world.faults.filter(({ merchantKey }) => !concerns(merchantKey));
  },
  "POST seed": ({ world, fields }) => void Object.assign(world, seedSchema.parse(fields)),
  "POST settle": ({ merchants }) => merchants.forEach((merchant) => settle(merchant)),
  "POST cards": ({ merchants, fields }) => {
    const { token, hasFunds } = z.object({ token: z.uuid(), hasFunds: z.boolean() }).parse(fields);
    const decline = hasFunds ? undefined : NO_FUNDS;
    for (const card of merchants.flatMap(({ cards }) => cards[token] ?? []))
      Object.assign(
        card,
        card.isAccount ? { returnCode: decline && "R01" } : { sale: decline, renewal: decline },
      );
  },
  "POST reverse": ({ merchants, fields }) => {
    const { pnRef } = z.object({ pnRef: z.coerce.number() }).parse(fields);
    for (const entry of merchants.flatMap(({ ledger }) => ledger))
      if (entry.pnRef === pnRef) entry.reversed = true;
  },
  "POST returns": ({ merchants, fields }) => {
    const { pnRef, code } = z
      .object({ pnRef: z.coerce.number(), code: z.string().regex(/^R\d\d$/) })
      .parse(fields);
    for (const merchant of merchants)
      for (const entry of merchant.ledger)
        if (entry.pnRef === pnRef && entry.isDebit) bounce(merchant, entry, code);
  },
  "POST customers": ({ merchants, fields }) => {
    const { customerKey, action } = z
      .object({ customerKey: z.coerce.number(), action: z.enum(["delete", "deactivate"]) })
      .parse(fields);
    for (const { customers, contracts } of merchants) {
      const customer = customers[customerKey];
      if (customer && action === "deactivate") customer.inactive = true;
      if (action !== "delete") continue;
      delete customers[customerKey];
      for (const contract of Object.values(contracts))
        if (contract.customerKey === customerKey) delete contracts[contract.key];
    }
  },
  "POST clock": ({ merchants, fields }) => {
    const { days, months, minutes } = z
      .object({
        days: count.max(3660).default(0),
        months: count.max(120).default(0),
        minutes: count.max(3660 * 24 * 60).default(0),
      })
      .parse(fields);
    for (const merchant of merchants) {
      merchant.clockOffsetMs =
        monthsLater(nowOf(merchant), months) + days * DAY_MS + minutes * 60_000 - Date.now();
      closePastDays(merchant);
    }
    return merchants.map((merchant) => ({
      merchantKey: merchant.merchantKey,
      now: new Date(nowOf(merchant)),
    }));
  },
};

export function control(world: World, method: string, name: string, fields: unknown): Answer {
  const run = COMMANDS[`${method} ${name}`];
  if (!run)
    return new ApiError(404, "NotFound", `The control API has: ${Object.keys(COMMANDS).join(", ")}.`).answer;
  try {
    const { merchantKey } = scope.parse(fields);
    const concerns = (key: string | undefined): boolean => merchantKey === undefined || key === merchantKey;
    const merchants = Object.values(world.merchants).filter((merchant) => concerns(merchant.merchantKey));
    return { status: 200, body: run({ world, fields, merchants, concerns }) ?? { done: true } };
  } catch (error) {
    if (error instanceof z.ZodError)
      return new ApiError(400, "ValidationException", z.prettifyError(error)).answer;
    throw error;
  }
}
