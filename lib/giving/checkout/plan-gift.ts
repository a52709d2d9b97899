import {
  assertTakingGifts,
  issuedCardSql,
  usableCard,
  type IssuedCard,
} from "@/lib/giving/instruments/issued-card";
import { dayIn, earliestStart, parseStartDate, type Day, type Frequency } from "@/lib/input/days";
import { feeToCover, formatMoney, withinLimits } from "@/lib/input/money";
import { PAYMENT_ORG_COLUMNS, parseOrgId, type PaymentOrg } from "@/lib/records/orgs/find-org";
import type { Account, Payer } from "@/lib/ports/gateway";
import { preparedQuery, sql } from "@/lib/platform/db";
import { found, invalidField } from "@/lib/platform/refusal";
import type { GiftRequest } from "./gift-request";

export interface GiftContext extends PaymentOrg {
  card: IssuedCard | null;
  fundId: string | null;
  keyIsTaken: boolean;
}

/** A request that has passed every check. */
export interface GiftPlan {
  org: PaymentOrg;
  request: GiftRequest;
  card: IssuedCard;
  payer: Payer;
  fundId: string;
  amountCents: number;
  feeCents: number;
  frequency: Frequency | null;
  today: Day;
  /** Set when nothing is to be charged today. */
  laterStart: Day | null;
}

/** All that deciding on a gift needs, in one round trip. */
export async function loadGiftContext(request: GiftRequest): Promise<GiftContext> {
  const orgId = parseOrgId(request.orgId);
  const [context] = await preparedQuery<GiftContext>(sql`
    SELECT ${PAYMENT_ORG_COLUMNS}, ${issuedCardSql(orgId, request.token)} AS card,
      (SELECT id FROM funds WHERE org_id = o.id AND active AND coalesce(id = ${request.fundId ?? null}::uuid, is_default)) AS "fundId",
      EXISTS (SELECT FROM gift_requests WHERE org_id = o.id AND key = ${request.key}) AS "keyIsTaken"
    FROM organizations o WHERE o.id = ${orgId}`);
  return found(context, "organization");
}

export function planGift(request: GiftRequest, org: GiftContext, account: Account): GiftPlan {
  assertTakingGifts(org);
  const limited = withinLimits(request.giftCents, org);
  if (!limited.ok) throw invalidField("amount", limited.error);
  if (!org.fundId) throw invalidField("fundId", "That fund is not taking gifts. Please choose another.");

  const feeCents = request.coverFees && org.offerFeeCover ? feeToCover(request.giftCents, org) : 0;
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
  return {
    org,
    request,
    card: usableCard(org.card, account),
    payer: { ...request.donor, address: request.billingAddress ?? null },
    fundId: org.fundId,
    amountCents,
    feeCents,
    frequency: request.frequency,
    today,
    laterStart: laterStart.value,
  };
}
