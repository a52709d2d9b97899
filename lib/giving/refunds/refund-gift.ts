import { paymentOrg, type PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { gatewayForGift } from "@/lib/connections/calls/gateway-for";
import { lookUpInvoice } from "@/lib/giving/lookups/look-up-invoice";
import { abandonedAfterMs, ageMs } from "@/lib/giving/lookups/timing";
import { sumOf, type Part } from "@/lib/input/allocations";
import { formatMoney } from "@/lib/input/money";
import { fullName, isUuid } from "@/lib/input/text";
import { db, isUniqueViolation, transaction, type Donation, type Refund } from "@/lib/platform/db";
import { subjectJob } from "@/lib/platform/queue";
import { found, invalidField, Refusal } from "@/lib/platform/refusal";
import { sha256 } from "@/lib/platform/secrets";
import type { PaymentGateway } from "@/lib/ports/gateway";
import type { ChargeOutcome } from "@/lib/ports/outcomes";
import { audit, type Actor } from "@/lib/records/history/audit";
import { recordEvent } from "@/lib/records/history/record-event";
import { newReference } from "@/lib/records/orgs/new-reference";
import { applyReportedReversals } from "./apply-reported-reversals";
import { checkNamedFunds } from "./check-named-funds";
import { approvalOf, lockGift, settleRefund, UNPAID, UNSETTLED, type RefundChange } from "./settle-refund";

/** A sale older than this has settled, whether or not we can read that in a report. */
const VOIDABLE_MS = 3 * 86_400_000;

const STILL_PROCESSING =
  "This debit is still processing, and the bank could yet return it. It can be refunded once it has settled.";

export interface RefundRequest {
  donationId: string;
  /** All that is left, when not given. */
  amountCents?: number;
  /** The funds that it comes from. Without them, it is shared among all of the gift's. */
  allocations?: Part[];
  idempotencyKey: string;
}

/** Refunds that are not paid yet count as made. */
export function refundableCents(gift: Donation & { refunds: Refund[] }): number {
  if (gift.dispute === "open") return 0;
  const unpaid = gift.refunds.filter(({ status }) => UNPAID.includes(status));
  return (gift.status === "processing" ? gift.amountCents : gift.netCents) - sumOf(unpaid);
}

function keyReused(): Refusal {
  return new Refusal(409, "This idempotency key was already used for a different refund.");
}

function describeFunds(parts: Part[] | null | undefined): string {
  return (parts ?? [])
    .map(({ fundId, amountCents }) => `${fundId} ${amountCents}`)
    .sort()
    .join();
}

/** Named funds give the amount, which may also be stated. */
function withAmount(request: RefundRequest): RefundRequest {
  if (!request.allocations) return request;
  const allocations = request.allocations.map(({ fundId, amountCents }) => ({
    fundId: fundId.toLowerCase(),
    amountCents,
  }));
  const { amountCents = sumOf(allocations) } = request;
  if (new Set(allocations.map(({ fundId }) => fundId)).size < allocations.length)
    throw invalidField("allocations", "Name each fund only once.");
  if (amountCents !== sumOf(allocations))
    throw invalidField(
      "allocations",
      `The funds add up to ${formatMoney(sumOf(allocations))}, not to ${formatMoney(amountCents)}.`,
    );
  return { ...request, amountCents, allocations };
}

function replay(earlier: Refund, request: RefundRequest): Refund {
  if (
    earlier.donationId !== request.donationId.toLowerCase() ||
    (request.amountCents ?? earlier.amountCents) !== earlier.amountCents ||
    describeFunds(request.allocations) !== describeFunds(earlier.namedFunds as Part[] | null)
  )
    throw keyReused();
  return earlier;
}

/** Commits the refund, and the job that will resolve it, before the gateway is called. */
function reserve(
  org: PaymentOrg,
  actor: Actor,
  request: RefundRequest & { connectionId: string },
  mayVoid: boolean,
): Promise<{ refund: Refund; isNew: boolean }> {
  const idempotencyKey = sha256(request.idempotencyKey);
  return transaction(async (tx) => {
    const gift = found(await lockGift(tx, org.id, request.donationId), "gift");
    const earlier = gift.refunds.find((refund) => refund.idempotencyKey === idempotencyKey);
    if (earlier) return { refund: replay(earlier, request), isNew: false };

    const left = refundableCents(gift);
    if (left <= 0) throw new Refusal(409, "Nothing is left to refund of this gift.");
    const amountCents = request.amountCents ?? left;
    if (amountCents > left) throw invalidField("amount", `At most ${formatMoney(left)} is left to refund.`);
    if (request.allocations) await checkNamedFunds(tx, gift.id, request.allocations);
    const isVoid = mayVoid && amountCents === gift.amountCents;
    if (gift.status === "processing" && !isVoid) throw new Refusal(409, STILL_PROCESSING);
    const refund = await tx.refund.create({
      data: {
        orgId: org.id,
        donationId: gift.id,
        connectionId: request.connectionId,
        status: "pending",
        amountCents,
        isVoid,
        namedFunds: request.allocations,
        idempotencyKey,
        invoiceNumber: newReference(org),
        actor: actor.name,
        sentAt: new Date(),
      },
    });
    const jobs = [subjectJob("resolve-refund", refund, (2 * abandonedAfterMs()) / 1000)];
    await recordEvent(
      { orgId: org.id, donationId: gift.id },
      { type: "note", detail: `Asked to refund ${formatMoney(amountCents)}.`, actor: actor.name, jobs },
      tx,
    );
    await audit(
      actor,
      "Asked to refund a gift",
      `${formatMoney(amountCents)} to ${fullName(gift)}, transaction ${gift.transactionId}`,
      tx,
    );
    return { refund, isNew: true };
  }).catch((error: unknown) => {
    throw isUniqueViolation(error) ? keyReused() : error;
  });
}

function changeFor(outcome: ChargeOutcome): RefundChange {
  if (outcome.kind === "approved") return approvalOf(outcome);
  return { status: outcome.kind === "unknown" ? "unknown" : "failed", message: outcome.message };
}

async function send(gateway: PaymentGateway, gift: Donation, reserved: Refund): Promise<void> {
  let refund = reserved;
  const reversal = {
    transactionId: gift.transactionId ?? "",
    invoiceNumber: refund.invoiceNumber ?? "",
    token: gift.cardToken,
    amountCents: refund.amountCents,
    isDebit: gift.method === "bank",
  };
  if (refund.isVoid && gateway.voids) {
    const outcome = await gateway.voids.voidCharge(reversal);
    // Only a void that was plainly refused, most likely because the sale has settled, is followed by a refund.
    if (outcome.kind !== "declined") return void (await settleRefund(refund, changeFor(outcome)));
    if (gift.status === "processing")
      return void (await settleRefund(refund, { status: "failed", message: STILL_PROCESSING }));
    const [still] = await db().refund.updateManyAndReturn({
      where: { id: refund.id, status: { in: UNSETTLED } },
      data: { isVoid: false, sentAt: new Date() },
    });
    if (!still) return;
    refund = still;
  }
  await settleRefund(refund, changeFor(await gateway.refund(reversal)));
}

/** Takes in what was done to the sale in the gateway's own portal, and tells whether it may still be voided. */
async function checkSale(org: PaymentOrg, gift: Donation): Promise<boolean> {
  const isDebit = gift.method === "bank";
  if (isDebit ? gift.status !== "processing" : ageMs(gift.clearedAt ?? gift.gaveAt) > VOIDABLE_MS)
    return false;
  const rows = await lookUpInvoice(org, gift);
  if (rows.kind !== "ok") return true;
  await applyReportedReversals(gift, rows.value);
  return !rows.value.some((row) => row.transactionId === gift.transactionId && row.settled);
}

/** Gives money back: by a void when it is the whole of an unsettled sale, else by a refund. One key, one refund. */
export async function refundGift(actor: Actor, asked: RefundRequest): Promise<Refund> {
  const request = withAmount(asked);
  const org = await paymentOrg(actor.orgId);
  const gift = found(
    isUuid(request.donationId)
      ? await db().donation.findFirst({ where: { orgId: org.id, id: request.donationId } })
      : null,
    "gift",
  );
  const earlier = await db().refund.findFirst({
    where: { orgId: org.id, idempotencyKey: sha256(request.idempotencyKey) },
  });
  if (earlier) return replay(earlier, request);

  if (gift.status === "disputed" && !gift.counts)
    throw new Refusal(409, "This gift is disputed, so the donor’s bank has taken the money back already.");
  if (gift.dispute === "open")
    throw new Refusal(
      409,
      "Part of this gift is disputed, so the rest can’t be refunded until that is decided.",
    );
  if (gift.status === "held") throw new Refusal(409, "This gift is only held, so release it instead.");
  if (!["succeeded", "refunded", "disputed", "processing"].includes(gift.status))
    throw new Refusal(409, "Only a gift that was paid can be refunded.");
  const { connectionId } = gift;
  if (!gift.transactionId || !connectionId)
    throw new Refusal(409, "This gift has no gateway transaction, so it can’t be refunded from here.");
  const gateway = gatewayForGift(org, gift);
  if (gateway.kind !== "ok") throw new Refusal(409, `Nothing was refunded. ${gateway.message}`);

  const isWhole = (request.amountCents ?? gift.amountCents) === gift.amountCents && gift.refundedCents === 0;
  if (
    !isWhole &&
    gift.status === "succeeded" &&
    gift.method === "bank" &&
    gateway.value.debits?.wholeRefundsOnly
  )
    throw invalidField("amount", "This provider refunds a bank debit only in full.");
  const mayVoid = isWhole && (await checkSale(org, gift)) && gateway.value.voids !== undefined;
  const { refund, isNew } = await reserve(org, actor, { ...request, connectionId }, mayVoid);
  if (isNew) await send(gateway.value, gift, refund);
  return db().refund.findUniqueOrThrow({ where: { id: refund.id } });
}
