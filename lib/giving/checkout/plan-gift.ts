import {
  canHold,
  hasOwnSchedule,
  takesDebits,
  type PaymentConnection,
} from "@/lib/connections/accounts/connection";
import {
  feeRateFor,
  findConnection,
  paymentOrg,
  type PaymentOrg,
} from "@/lib/connections/accounts/payment-org";
import {
  accepts,
  isToBeHeld,
  meantFor,
  usesRouting,
  type GiftToRoute,
  type Route,
} from "@/lib/connections/routing/route-gift";
import { routeSentence } from "@/lib/connections/routing/sentences";
import type { Agreed } from "@/lib/giving/instruments/authorizations";
import {
  checkChargeable,
  chooseRoute,
  fundIdSql,
  NOT_TWICE_MONTHLY,
} from "@/lib/giving/instruments/choose-route";
import { issuedCardSql, unusableToken, type IssuedCard } from "@/lib/giving/instruments/issued-card";
import { refuseAccountNumber } from "@/lib/giving/instruments/tokenize-account";
import type { Part } from "@/lib/input/allocations";
import { AUTHORIZATION_NEEDED, debitAuthorization } from "@/lib/input/debit-words";
import { dayIn, earliestStart, howOften, parseStartDate, type Day, type Frequency } from "@/lib/input/days";
import { feeToCover, formatMoney, withinLimits } from "@/lib/input/money";
import { sql } from "@/lib/platform/db";
import { invalidField, Refusal } from "@/lib/platform/refusal";
import type { Payer } from "@/lib/ports/charges";
import { raise } from "@/lib/records/attention/items";
import { parseOrgId } from "@/lib/records/orgs/find-org";
import type { GiftRequest } from "./gift-request";

interface Lookups {
  card: IssuedCard | null;
  fundId: string | null;
  /** How many of a split’s funds are open. */
  openFunds: number;
  keyIsTaken: boolean;
}

export type GiftContext = PaymentOrg & Lookups;

/** A request that has passed every check, but for how it is paid. */
export interface GiftTerms {
  org: PaymentOrg;
  request: GiftRequest;
  route: Route;
  /** There was a choice of connection, which the gift's history is to explain. */
  isRouted: boolean;
  payer: Payer;
  /** Before any covered fee. */
  parts: Part[];
  amountCents: number;
  feeCents: number;
  frequency: Frequency | null;
  today: Day;
  /** Set when nothing is to be charged today. */
  laterStart: Day | null;
  method: GiftToRoute["method"];
  /** It is only to be authorized. */
  holds: boolean;
  /** Of a gift by bank, without the donor's address. */
  authorization?: Omit<Agreed, "address">;
}

export interface GiftPlan extends GiftTerms {
  card: IssuedCard;
  connection: PaymentConnection;
  /** Another connection could take the gift, should the charge not be sent. */
  hasFallback: boolean;
  /** For the gift's history, where there was a choice: which rule and connection took it, and why. */
  routing?: string;
}

/** All that deciding on a gift needs, in one round trip. */
export function loadGiftContext(request: GiftRequest): Promise<GiftContext> {
  return paymentOrg<Lookups>(
    request.orgId,
    sql`${issuedCardSql(parseOrgId(request.orgId), request.token)} AS card, ${fundIdSql(request.fundId)} AS "fundId",
      (SELECT count(*)::int FROM funds WHERE org_id = o.id AND active AND id = ANY (${request.parts?.map(({ fundId }) => fundId) ?? []}::uuid[])) AS "openFunds",
      EXISTS (SELECT FROM gift_requests WHERE org_id = o.id AND key = ${request.key}) AS "keyIsTaken"`,
  );
}

function placeCard(org: GiftContext, chosen: Route): Pick<GiftPlan, "card" | "connection"> {
  const { card } = org;
  const connection = findConnection(org, card?.connectionId);
  if (card && connection && accepts(org, chosen, connection)) return { card, connection };
  // Without routing, it can only be from before a change of merchant or mode.
  if (!connection || !usesRouting(org)) throw unusableToken();
  const token =
    "This token is from another connection than the gift goes to. Tokenize the card again, with the gift’s amount, fundId and isRecurring.";
  throw new Refusal(
    409,
    "This card was entered for another of our accounts. Nothing was charged. Please enter it again.",
    { fieldErrors: { token }, tokenizeAgain: true },
  );
}

/** One charge reaches one account, so it can't hold money that the rules mean for another. */
function checkSplit(org: GiftContext, gift: GiftToRoute, parts: Part[]): void {
  if (org.openFunds < parts.length)
    throw invalidField("allocations", "One of those funds is not taking gifts. Please choose another.");
  if (new Set(parts.map(({ fundId }) => meantFor(org, { ...gift, fundId }))).size > 1)
    throw invalidField(
      "allocations",
      "Those funds are paid into different accounts, so please give to them separately. Nothing was charged.",
    );
}

function authorizationOf({ org, request, amountCents, ...terms }: GiftTerms): GiftTerms["authorization"] {
  const total = formatMoney(amountCents);
  const words = debitAuthorization({ ...terms, total, orgName: org.name });
  if (request.bankAuthorized !== true) throw invalidField("bankAuthorized", AUTHORIZATION_NEEDED);
  if ((request.expectedAuthorization ?? words) !== words)
    throw invalidField("bankAuthorized", "This page is out of date. Nothing was debited. Please reload it.");
  return { words, terms: `${total} ${howOften(terms.frequency ?? "once")}` };
}

export function planTerms(request: GiftRequest, org: GiftContext, pinned?: string): GiftTerms {
  const method = (request.token ? org.card?.method : undefined) ?? request.method;
  const gift = {
    cents: request.giftCents,
    fundId: org.fundId,
    method: method === "bank" ? "bank" : "card",
    recurring: request.frequency !== null,
  } as const;
  if ((request.method ?? gift.method) !== gift.method) throw unusableToken();
  const chosen = chooseRoute(org, gift, pinned);
  const limited = withinLimits(request.giftCents, org);
  if (!limited.ok) throw invalidField("amount", limited.error);
  if (request.parts) checkSplit(org, gift, request.parts);
  if (!org.fundId) throw invalidField("fundId", "That fund is not taking gifts. Please choose another.");

  const feeCents =
    request.coverFees && org.offerFeeCover ? feeToCover(request.giftCents, feeRateFor(org, gift.method)) : 0;
  const amountCents = request.giftCents + feeCents;
  if ((request.expectedTotalCents ?? amountCents) !== amountCents) {
    throw invalidField(
      "amount",
      `The total has changed to ${formatMoney(amountCents)}. Nothing was charged. Please reload the page.`,
    );
  }
  const today = dayIn(org.timeZone);
  const laterStart = parseStartDate(request.startDate ?? "", today, earliestStart(org.timeZone));
  if (!laterStart.ok) throw invalidField("startDate", laterStart.error);
  const parts = request.parts ?? [{ fundId: org.fundId, amountCents: request.giftCents }];
  const terms = {
    org,
    request,
    route: chosen,
    isRouted: usesRouting(org) && !pinned,
    payer: { ...request.donor, address: request.billingAddress ?? null },
    parts,
    amountCents,
    feeCents,
    frequency: request.frequency,
    today,
    laterStart: laterStart.value,
    method: gift.method,
    holds: !pinned && parts.some(({ fundId }) => isToBeHeld(org, { ...gift, fundId })),
  };
  return gift.method === "bank" ? { ...terms, authorization: authorizationOf(terms) } : terms;
}

/** Refuses what this connection can't do. */
export function checkTermsAt(connection: PaymentConnection, { amountCents, frequency }: GiftTerms): void {
  checkChargeable(connection, amountCents);
  if (frequency === "twice_monthly" && !hasOwnSchedule(connection))
    throw invalidField("frequency", NOT_TWICE_MONTHLY);
}

/** A gift that the board must accept is never charged outright for want of a hold. */
export async function checkHoldAt(connection: PaymentConnection, { org, holds }: GiftTerms): Promise<void> {
  if (!holds || canHold(connection)) return;
  const summary = `“${connection.name}” offers holds only once its go-live checklist has made one.`;
  await raise({ orgId: org.id, kind: "holds_unavailable", subject: connection.id, summary });
  throw new Refusal(
    503,
    `${org.name} can’t take this gift online just now, and nothing was charged. Please get in touch with them.`,
  );
}

export function planGift(request: GiftRequest, org: GiftContext, pinned?: string): GiftPlan {
  const terms = planTerms(request, org, pinned);
  const { route, isRouted } = terms;
  const { card, connection } = placeCard(org, route);
  checkTermsAt(connection, terms);
  if (terms.method === "bank") {
    if (!takesDebits(connection)) throw unusableToken();
    const { firstName, lastName } = request.donor;
    refuseAccountNumber(card, {
      note: request.note,
      "donor.firstName": firstName,
      "donor.lastName": lastName,
    });
  }
  return {
    ...{ ...terms, card, connection },
    hasFallback: route.candidates.at(-1) !== connection && connection.id === route.rule?.connectionId,
    routing: isRouted ? routeSentence(org, route, connection, card.detour) : undefined,
  };
}
