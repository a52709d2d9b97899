import * as z from "zod/mini";
import { checkDeposit } from "@/lib/books/deposits/check-deposit";
import { describeMethod, describeWorth, isInKind } from "@/lib/giving/gifts/describe-gift";
import { readBenefit, readPayment, timeOn, type Payment } from "@/lib/giving/gifts/hand-fields";
import { lockGift } from "@/lib/giving/refunds/settle-refund";
import { allocate, partsOf, shareRefunded, toColumns } from "@/lib/input/allocations";
import { formatDay } from "@/lib/input/days";
import { optionalField } from "@/lib/input/field";
import { formatMoney } from "@/lib/input/money";
import { ANONYMOUS } from "@/lib/input/names";
import { accept } from "@/lib/input/parsed";
import { reasonField } from "@/lib/input/people";
import { fullName, isUuid } from "@/lib/input/text";
import { postGift } from "@/lib/ledger/post-gift";
import { noJson, transaction, type Donation, type Fund, type Organization, type Tx } from "@/lib/platform/db";
import { found, invalidField, parseOrRefuse, Refusal } from "@/lib/platform/refusal";
import { giverColumns } from "@/lib/records/donors/add-donor";
import { holdDonor, takeDonorsTurn } from "@/lib/records/donors/list-donors";
import { listFunds } from "@/lib/records/funds/funds";
import { describeParts, readParts, withNames } from "@/lib/records/funds/parts";
import { audit, type Actor } from "@/lib/records/history/audit";
import { recordEvent } from "@/lib/records/history/record-event";

const schema = z.object({
  /** Another donor, or "anonymous". Blank leaves the donor as it is. */
  donorId: optionalField(accept),
  reason: reasonField,
});

/** What a correction can change, in the words of the history. */
function factsOf(gift: Donation, funds: Fund[]): Record<string, string> {
  return {
    donor: fullName(gift) || gift.email || ANONYMOUS,
    amount: formatMoney(gift.amountCents),
    date: formatDay(gift.giftDate),
    method: describeMethod(gift),
    "check number": gift.reference || "none",
    description: gift.description || "none",
    fund: describeParts(withNames(partsOf(gift), funds)),
    "return to the donor": gift.benefit
      ? `${gift.benefit}, worth ${formatMoney(gift.benefitCents)}`
      : "nothing",
  };
}

function describeChanges(before: Donation, after: Donation, funds: Fund[]): string[] {
  const [old, present] = [factsOf(before, funds), factsOf(after, funds)];
  // Two donors may have one name.
  const differs = (fact: string): boolean =>
    fact === "donor" ? before.donorId !== after.donorId : old[fact] !== present[fact];
  return Object.keys(old)
    .filter(differs)
    .map((fact) => `The ${fact} was changed from ${old[fact]} to ${present[fact]}.`);
}

/** What a gateway charged, and when, is not ours to change. */
function paymentOf(
  gift: Donation,
  org: Organization,
  typed: unknown,
  isDeposited: boolean,
): Partial<Payment & { gaveAt: Date }> {
  if (gift.connectionId) return {};
  const payment = readPayment(typed, org.timeZone);
  if (payment.amountCents !== gift.amountCents && gift.refundedCents + gift.feeCents > 0) {
    const least = Math.max(gift.refundedCents, gift.feeCents);
    if (gift.status === "refunded" || payment.amountCents <= least)
      throw invalidField(
        "amount",
        `The amount must stay above the ${formatMoney(least)} that was refunded or was a fee.`,
      );
  }
  if (isDeposited && isInKind(payment))
    throw invalidField("method", "This gift is in a deposit, so it is money.");
  return {
    ...payment,
    gaveAt: payment.giftDate === gift.giftDate ? gift.gaveAt : timeOn(payment.giftDate, org.timeZone),
  };
}

/** The details that were typed with the gift go, since they are the other donor's. */
async function giverOf(tx: Tx, gift: Donation, donorId: string | undefined): Promise<object> {
  if (!donorId) return {};
  if (donorId === "anonymous" && gift.connectionId)
    throw invalidField("donorId", "A card gift keeps a donor, who must be told of any refund.");
  const donor = donorId === "anonymous" ? null : await holdDonor(tx, gift.orgId, donorId);
  return (donor?.id ?? null) === gift.donorId ? {} : { ...giverColumns(donor), phone: "", address: noJson };
}

/** Gives the donors whose statements it may have changed. */
export function correctGift(
  actor: Actor,
  org: Organization,
  id: string,
  typed: Record<string, unknown>,
): Promise<string[]> {
  return transaction(async (tx) => {
    await takeDonorsTurn(tx, org.id);
    const gift = found(isUuid(id) ? await lockGift(tx, org.id, id) : null, "gift");
    if (!gift.counts && gift.status !== "refunded")
      throw new Refusal(409, "Only a gift that was received can be corrected.");
    const { donorId, reason } = parseOrRefuse(schema, typed);
    const [funds, lines] = [
      await listFunds(org.id, tx),
      await tx.depositLine.findMany({ where: { donationId: id } }),
    ];
    const payment = paymentOf(gift, org, typed, lines.length > 0);
    const { amountCents = gift.amountCents } = payment;
    const parts = readParts(typed, amountCents - gift.feeCents, funds);
    const { fundId, allocations } = toColumns(
      shareRefunded(allocate(parts, amountCents, gift.feeCents), gift.refundedCents),
    );
    const after = await tx.donation.update({
      where: { id },
      data: {
        ...payment,
        ...readBenefit(typed),
        ...(await giverOf(tx, gift, donorId)),
        fundId,
        allocations: allocations ?? noJson,
      },
    });
    const changes = describeChanges(gift, after, funds);
    if (changes.length === 0) throw new Refusal(400, "Nothing was changed.");
    await postGift(tx, gift.id);
    const detail = `${changes.join(" ")} Reason: ${reason}`;
    await recordEvent(
      { orgId: org.id, donationId: gift.id },
      { type: "donation.corrected", detail, actor: actor.name },
      tx,
    );
    await audit(
      actor,
      "Corrected a gift",
      `${describeWorth(gift)} of ${formatDay(gift.giftDate)} from ${factsOf(gift, funds).donor}. ${detail}`,
      tx,
    );
    for (const { depositId } of lines) await checkDeposit(tx, org.id, depositId);
    return [gift.donorId, after.donorId].flatMap((each) => each ?? []);
  });
}
