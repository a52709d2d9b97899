import { z } from "zod";
import { cancelIntent, captureIntent } from "./deferred";
import type { AccountReply, Kind, List, Objects } from "./objects";
import { attachCard, confirmIntent, createCustomer, createIntent, updateCustomer } from "./payments";
import { integer, missing, read, StripeFailure } from "./protocol";
import { createRefund } from "./reversals";
import { createSession, expireSession } from "./sessions";
import { get, type Account } from "./state";

type Handler = (
  account: Account,
  params: unknown,
  id: string,
  origin: string,
) => Objects[Kind] | List | AccountReply;

const retrieve =
  (kind: Kind): Handler =>
  (account, _, id) =>
    get(account, kind, id);

const from = z.strictObject({ gte: integer }).optional();
const optional = z.string().optional();

/** Newest first. `filters` are the fields that this list can be narrowed by. */
function list(kind: Kind, ...filters: string[]): Handler {
  return (account, params) => {
    const shape = Object.fromEntries(filters.map((name) => [name, optional]));
    const {
      limit,
      starting_after: after,
      created,
      arrival_date: arrival,
      ...equal
    } = read(params, {
      ...shape,
      ...{
        limit: integer.min(1).max(100).default(10),
        starting_after: optional,
        created: from,
        arrival_date: from,
      },
    });
    const { payout, ...fields } = equal as Record<string, string | undefined>;
    if (fields.customer) get(account, "customer", fields.customer);
    const held = payout
      ? (account.paidOut[get(account, "payout", payout).id] ?? []).map((id) => get(account, kind, id))
      : undefined;
    const all = (held ?? Object.values<Objects[Kind]>(account.objects[kind]))
      .filter(
        (row) =>
          row.created >= (created?.gte ?? 0) && (!arrival || Reflect.get(row, "arrival_date") >= arrival.gte),
      )
      .filter((row) =>
        Object.entries(fields).every(
          ([name, value]) => value === undefined || Reflect.get(row, name) === value,
        ),
      )
      .reverse();
    const start = after ? all.findIndex(({ id }) => id === after) + 1 : 0;
    if (after && start === 0) throw missing(kind, after);
    const end = start + Math.min(limit, account.settings.maxPageSize);
    return { object: "list", data: all.slice(start, end), has_more: end < all.length };
  };
}

export const ROUTES = {
  account: ["GET account", ({ id }) => ({ id, object: "account", charges_enabled: true })],
  createSession: ["POST checkout/sessions", createSession],
  getSession: ["GET checkout/sessions/:id", retrieve("checkout.session")],
  listSessions: ["GET checkout/sessions", list("checkout.session", "status")],
  expireSession: ["POST checkout/sessions/:id/expire", expireSession],
  createCustomer: ["POST customers", createCustomer],
  getCustomer: ["GET customers/:id", retrieve("customer")],
  updateCustomer: ["POST customers/:id", updateCustomer],
  attachCard: ["POST payment_methods/:id/attach", attachCard],
  createIntent: ["POST payment_intents", createIntent],
  confirmIntent: ["POST payment_intents/:id/confirm", confirmIntent],
  captureIntent: ["POST payment_intents/:id/capture", captureIntent],
  cancelIntent: ["POST payment_intents/:id/cancel", cancelIntent],
  getIntent: ["GET payment_intents/:id", retrieve("payment_intent")],
  listIntents: ["GET payment_intents", list("payment_intent", "customer")],
  getCharge: ["GET charges/:id", retrieve("charge")],
  createRefund: ["POST refunds", createRefund],
  listRefunds: ["GET refunds", list("refund", "payment_intent")],
  listDisputes: ["GET disputes", list("dispute", "payment_intent")],
  listPayouts: ["GET payouts", list("payout")],
  getPayout: ["GET payouts/:id", retrieve("payout")],
  listBalance: ["GET balance_transactions", list("balance_transaction", "payout")],
} satisfies Record<string, [string, Handler]>;

export interface Route {
  name: string;
  handler: Handler;
  id: string;
}

const PATTERNS = Object.entries(ROUTES).map(([name, [route, handler]]) => ({
  ...{ name, handler },
  pattern: new RegExp(`^${route.replace(" ", " /v1/").replace(":id", "(\\w+)")}$`),
}));

export function findRoute(method: string, path: string): Route | undefined {
  for (const { pattern, ...route } of PATTERNS) {
    const match = pattern.exec(`${method} ${path}`);
    if (match) return { ...route, id: match[1] ?? "" };
  }
  return undefined;
}

/** Replaces the ids along a path such as `data.latest_charge` with their objects. */
export function expand(account: Account, value: unknown, [name, ...rest]: string[]): void {
  if (Array.isArray(value)) return value.forEach((each) => expand(account, each, [name ?? "", ...rest]));
  if (!name || typeof value !== "object" || value === null) return;
  if (!Object.hasOwn(value, name))
    throw new StripeFailure(400, `This property cannot be expanded (${name}).`);
  const id: unknown = Reflect.get(value, name);
  if (typeof id === "string")
    Reflect.set(
      value,
      name,
      structuredClone(Object.values(account.objects).find((all) => Object.hasOwn(all, id))?.[id]),
    );
  if (rest.length > 0) expand(account, Reflect.get(value, name), rest);
}
