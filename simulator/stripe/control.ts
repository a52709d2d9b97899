import { z } from "zod";
import { monthsLater } from "../kit/calendar";
import { count, faultSchema, seedSchema } from "../kit/faults";
import { catchUp } from "./api";
import { failPayout, payOut } from "./balance";
import { endWaits, returnDebit } from "./deferred";
import { post } from "./events";
import { StripeFailure, type Reply } from "./protocol";
import {
  closeDispute,
  createRefund,
  failRefund,
  finishRefund,
  openDispute,
  preventDispute,
} from "./reversals";
import { ROUTES } from "./routes";
import { DAY, get, nowOf, setKeys, type Account, type StripeWorld } from "./state";

const text = z.string();
const payment = z.object({ payment_intent: text });
const settings = z
  .object({
    latencyMs: count,
    events: z.enum(["deliver", "twice", "drop", "hold"]),
    rateLimit: count,
    maxPageSize: count.min(1),
    refunds: z.enum(["succeed", "short_balance", "slow"]),
    minimumBalance: count,
  })
  .partial();

interface Command {
  world: StripeWorld;
  fields: unknown;
  /** The one that `account` names, or all of them. */
  accounts: Account[];
  named?: string;
}

function ownerOf({ accounts }: Command, kind: keyof Account["objects"], id: string): Account {
  const owner = accounts.find(({ objects }) => Object.hasOwn(objects[kind], id));
  if (!owner) throw new StripeFailure(404, `No such ${kind}: '${id}'`);
  return owner;
}

const COMMANDS: Record<string, (command: Command) => unknown> = {
  "GET requests": ({ world, named }) =>
    world.received.filter(({ account }) => (named ?? account) === account),
  "GET ledger": ({ accounts }) => ({
    ...Object.fromEntries(
      Object.keys(accounts[0]?.objects ?? {}).map((kind) => [
        kind,
        accounts.flatMap(({ objects }) => Object.values<unknown>(Reflect.get(objects, kind))),
      ]),
    ),
    throttled: accounts.reduce((sum, { throttled }) => sum + throttled, 0),
  }),
  "POST accounts": ({ world, fields }) => {
    const keys = z.object({
      account: text.optional(),
      secretKey: text.regex(/^[sr]k_(test|live)_/),
      webhookSecret: text,
      webhookUrl: z.url().optional(),
    });
    return { account: setKeys(world, keys.parse(fields)).id };
  },
  "POST webhook": ({ accounts, fields }) =>
    accounts.forEach((account) => (account.webhookUrl = z.object({ url: z.url() }).parse(fields).url)),
  "POST settings": ({ accounts, fields }) =>
    accounts.forEach((account) => Object.assign(account.settings, settings.parse(fields))),
  "POST faults": ({ world, fields, named }) =>
    void world.faults.push({
      ...faultSchema.extend({ call: z.enum(Object.keys(ROUTES)).optional() }).parse(fields),
      merchantKey: named,
    }),
  "DELETE faults": ({ world, named }) =>
    void (world.faults = world.faults.filter(({ merchantKey }) => named && merchantKey !== named)),
  "POST seed": ({ world, fields }) => void Object.assign(world, seedSchema.parse(fields)),
  async "POST deliver"({ accounts, fields }) {
    const { reversed } = z.object({ reversed: z.boolean().optional() }).parse(fields);
    const accepted: boolean[] = [];
    for (const account of accounts) {
      const held = account.outbox.splice(0);
      for (const event of reversed ? held.reverse() : held) accepted.push(await post(account, event));
    }
    return accepted;
  },
  "POST cards": (command) => {
    const { payment_method: id, decline } = z
      .object({ payment_method: text, decline: text.nullable() })
      .parse(command.fields);
    ownerOf(command, "payment_method", id).behaviours[id] = { decline: decline ?? undefined };
  },
  "POST sessions": (command) => {
    const { id, ...changes } = z
      .object({ id: text, amount_total: count.optional(), currency: text.optional() })
      .parse(command.fields);
    return Object.assign(get(ownerOf(command, "checkout.session", id), "checkout.session", id), changes);
  },
  "POST refunds": (command) => {
    const asked = payment.extend({ amount: count.optional() }).parse(command.fields);
    return createRefund(ownerOf(command, "payment_intent", asked.payment_intent), asked);
  },
  "POST fail-refund": (command) => {
    const { id } = z.object({ id: text }).parse(command.fields);
    failRefund(ownerOf(command, "refund", id), id);
  },
  "POST finish-refund": (command) => {
    const { id } = z.object({ id: text }).parse(command.fields);
    return finishRefund(ownerOf(command, "refund", id), id);
  },
  "POST fail-payout": (command) => {
    const { id } = z.object({ id: text }).parse(command.fields);
    return failPayout(ownerOf(command, "payout", id), id);
  },
  "POST disputes": (command) => {
    const {
      payment_intent: id,
      action,
      amount,
    } = payment
      .extend({ action: z.enum(["open", "inquire", "prevented", "won", "lost"]), amount: count.optional() })
      .parse(command.fields);
    const account = ownerOf(command, "payment_intent", id);
    if (action === "won" || action === "lost") return closeDispute(account, id, action);
    if (action !== "prevented") return openDispute(account, id, action === "inquire", amount);
    const { case_type: caseType } = z
      .object({ case_type: z.enum(["resolution", "block"]) })
      .parse(command.fields);
    return preventDispute(account, id, caseType, amount);
  },
  "POST returns": (command) => {
    const { payment_intent: id, code } = payment.extend({ code: text }).parse(command.fields);
    returnDebit(ownerOf(command, "payment_intent", id), id, code);
  },
  "POST settle": ({ accounts }) =>
    accounts.forEach((account) => {
      endWaits(account, true);
      payOut(account);
    }),
  "POST clock": ({ accounts, fields }) => {
    const { days, months, minutes } = z
      .object({
        days: count.max(3660).default(0),
        months: count.max(120).default(0),
        minutes: count.default(0),
      })
      .parse(fields);
    for (const account of accounts) {
      account.clockOffsetMs =
        monthsLater(Date.now() + account.clockOffsetMs, months) +
        (days * DAY + minutes * 60) * 1000 -
        Date.now();
      catchUp(account);
    }
    return accounts.map((account) => ({ account: account.id, now: new Date(nowOf(account) * 1000) }));
  },
};

export async function control(
  world: StripeWorld,
  method: string,
  name: string,
  fields: unknown,
): Promise<Reply> {
  try {
    const run = COMMANDS[`${method} ${name}`];
    if (!run) throw new StripeFailure(404, `The control API has: ${Object.keys(COMMANDS).join(", ")}.`);
    const { account: named } = z.object({ account: text.optional() }).parse(fields);
    const accounts = Object.values(world.accounts).filter(({ id }) => (named ?? id) === id);
    return { status: 200, body: (await run({ world, fields, accounts, named })) ?? { done: true } };
  } catch (error) {
    if (error instanceof z.ZodError) return new StripeFailure(400, z.prettifyError(error)).reply;
    if (error instanceof StripeFailure) return error.reply;
    throw error;
  }
}
