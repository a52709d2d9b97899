import { randomUUID } from "node:crypto";
import { paymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayForGift } from "@/lib/connections/calls/gateway-for";
import { followGift } from "@/lib/giving/gifts/follow-gift";
import { giftById } from "@/lib/giving/gifts/list-gifts";
import { NOT_ASKED, recordCapture, recordRelease } from "@/lib/giving/gifts/settle-hold";
import { abandonedAfterMs } from "@/lib/giving/lookups/timing";
import { lockGift } from "@/lib/giving/refunds/settle-refund";
import { formatMoney } from "@/lib/input/money";
import { fullName } from "@/lib/input/text";
import {
  db,
  isUniqueViolation,
  transaction,
  type Donation,
  type Hold,
  type HoldAction,
} from "@/lib/platform/db";
import { queue, subjectJob } from "@/lib/platform/queue";
import { invalidField, Refusal } from "@/lib/platform/refusal";
import { sha256 } from "@/lib/platform/secrets";
import type { HoldCall } from "@/lib/ports/deferred";
import { notSent } from "@/lib/ports/outcomes";
import { withdraw } from "@/lib/records/attention/items";
import { audit, type Actor } from "@/lib/records/history/audit";
import { recordEvent } from "@/lib/records/history/record-event";

export interface HoldRequest {
  donationId: string;
  action: HoldAction;
  /** To capture. All of it, when not given. */
  amountCents?: number;
  idempotencyKey: string;
}

export function holdCall(
  { transactionId, invoiceNumber, cardToken }: Donation,
  amountCents: number,
): HoldCall {
  return {
    transactionId: transactionId ?? "",
    invoiceNumber: invoiceNumber ?? "",
    token: cardToken,
    amountCents,
    attempt: randomUUID(),
  };
}

const keyReused = (): Refusal =>
  new Refusal(409, "This idempotency key was already used for a different request.");

function refusalFor({ status }: Donation, hold: Hold | null): Refusal | undefined {
  if (!hold || !["held", "released", "succeeded", "refunded"].includes(status))
    return new Refusal(409, "This gift is not held.");
  if (status !== "held")
    return new Refusal(409, `This hold was ${status === "released" ? "released" : "captured"} already.`);
  if (hold.asked) return new Refusal(409, `A ${hold.asked} of this hold is being confirmed.`);
  return undefined;
}

/** Commits the one request that may go ahead, with the job that will resolve it. False for a repeat of that one. */
function claim(actor: Actor, { donationId, action, ...request }: HoldRequest): Promise<boolean> {
  const [{ orgId }, idempotencyKey] = [actor, sha256(request.idempotencyKey)];
  return transaction(async (tx) => {
    const gift = await lockGift(tx, orgId, donationId);
    const hold = await tx.hold.findUnique({ where: { donationId } });
    const askedCents = request.amountCents ?? hold?.amountCents ?? 0;
    if (hold?.idempotencyKey === idempotencyKey) {
      if (hold.asked !== action || hold.askedCents !== askedCents) throw keyReused();
      return false;
    }
    const refusal = gift && refusalFor(gift, hold);
    if (!gift || refusal) throw refusal;
    if (askedCents > gift.amountCents)
      throw invalidField("amount", `At most ${formatMoney(gift.amountCents)} is held.`);

    const data = { asked: action, askedCents, askedAt: new Date(), actor: actor.name, idempotencyKey };
    await tx.hold.update({ where: { donationId }, data });
    const jobs = [subjectJob("resolve-hold", gift, (2 * abandonedAfterMs()) / 1000)];
    const money = formatMoney(askedCents);
    await recordEvent(
      { orgId, donationId },
      { type: "note", detail: `Asked to ${action} ${money}.`, actor: actor.name, jobs },
      tx,
    );
    await audit(actor, `Asked to ${action} a hold`, `${money} from ${fullName(gift)}`, tx);
    return true;
  }).catch((error: unknown) => {
    throw isUniqueViolation(error) ? keyReused() : error;
  });
}

/** A request that provably came to nothing makes room for another. False when something else ended the hold. */
export function dropRequest(
  gift: Donation,
  { asked, askedAt, askedCents, actor }: Hold,
  why: string,
): Promise<boolean> {
  const { id: donationId, orgId } = gift;
  return transaction(async (tx) => {
    if ((await lockGift(tx, orgId, donationId))?.status !== "held") return false;
    const { count } = await tx.hold.updateMany({ where: { donationId, askedAt }, data: NOT_ASKED });
    if (count === 0) return false;
    const jobs = [subjectJob("resolve-hold", gift)];
    await recordEvent(
      { orgId, donationId },
      { type: "note", detail: `The ${asked} was not made. ${why}`, jobs },
      tx,
    );
    const request = `${formatMoney(askedCents ?? gift.amountCents)} from ${fullName(gift)}`;
    if (actor) await audit({ orgId, name: actor }, `A ${asked} was not made`, `${request}. ${why}`, tx);
    await withdraw(orgId, ["hold_unknown"], [donationId], tx);
    return true;
  });
}

/**
 * Captures a held gift, or releases it. Of requests that race, one goes ahead and the rest are refused. Afterwards the
 * gift is still held only if the reply was lost, and is being looked up.
 */
export async function endHold(actor: Actor, request: HoldRequest): Promise<void> {
  const [org, gift] = await Promise.all([paymentOrg(actor.orgId), giftById(actor.orgId, request.donationId)]);
  const { action } = request;
  const gateway = gatewayForGift(org, gift);
  if (gateway.kind !== "ok")
    throw new Refusal(409, gift.status === "held" ? gateway.message : "This gift is not held.");
  // It may have been ended in the provider's portal, or before a restore.
  if (gift.status === "held") await followGift(org, gift);
  if (!(await claim(actor, { ...request, donationId: gift.id }))) return;

  const hold = await db().hold.findUniqueOrThrow({ where: { donationId: gift.id } });
  const call = holdCall(gift, request.amountCents ?? hold.amountCents);
  const outcome = (await gateway.value.holds?.[action](call)) ?? notSent("unsupported");
  if (outcome.kind === "approved")
    return action === "capture"
      ? recordCapture(gift, { amountCents: call.amountCents, transactionId: outcome.transactionId })
      : void (await recordRelease(gift, "The hold was released, and nothing is charged."));
  if (outcome.kind === "unknown") return queue([subjectJob("resolve-hold", gift, 1)]);
  await dropRequest(gift, hold, outcome.message);
  throw new Refusal(outcome.kind === "declined" ? 422 : 503, `Nothing was ${action}d. ${outcome.message}`);
}
