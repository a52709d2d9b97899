import { hasCredentials, type PaymentConnection } from "@/lib/connections/accounts/connection";
import { connectionById, mainConnection, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { providerById } from "@/lib/connections/catalogue/registry";
import { route, type GiftToRoute, type Route } from "@/lib/connections/routing/route-gift";
import { takersOf } from "@/lib/connections/routing/ways";
import { formatMoney } from "@/lib/input/money";
import { sql, type Sql } from "@/lib/platform/db";
import { isClockBehind } from "@/lib/platform/present";
import { invalidField, Refusal } from "@/lib/platform/refusal";

/** `pinned` is for the checklist, which proves one connection whatever the rules say. */
export function chooseRoute(org: PaymentOrg, gift: GiftToRoute, pinned?: string | null): Route {
  if (!mainConnection(org))
    throw new Refusal(400, "This organization has no payment gateway set up, so it can’t take cards yet.");
  const chosen = pinned
    ? { passedOver: [], candidates: [connectionById(org, pinned)].filter(hasCredentials) }
    : route(org, gift);
  // A gift dated years ago would fall in the wrong tax year, and its renewal would be due at once.
  if (!org.givingEnabled || isClockBehind() || chosen.candidates.length === 0)
    throw new Refusal(403, `${org.name} is not taking online gifts right now.`);
  // Never at another account than the rules name, which may hold another ministry's money.
  const candidates = pinned ? chosen.candidates : takersOf(chosen.candidates, gift.method);
  if (candidates.length === 0)
    throw new Refusal(400, `${org.name} doesn’t take this gift from a bank account. Please give by card.`);
  return { ...chosen, candidates };
}

/** A subquery for the open fund with this id, or without an id for the default fund. */
export function fundIdSql(fundId: string | undefined): Sql {
  return sql`(SELECT id FROM funds WHERE org_id = o.id AND active AND coalesce(id = ${fundId ?? null}::uuid, is_default))`;
}

export const NOT_TWICE_MONTHLY = "Twice a month is not offered for this gift. Every two weeks is.";

export function checkChargeable({ provider }: PaymentConnection, amountCents: number): void {
  const { minCents } = providerById(provider);
  if (amountCents < minCents) throw invalidField("amount", `The smallest gift is ${formatMoney(minCents)}.`);
}
