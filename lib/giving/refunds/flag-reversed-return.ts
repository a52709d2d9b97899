import { describeGift } from "@/lib/giving/lookups/look-up-invoice";
import type { Donation, Tx } from "@/lib/platform/db";
import { raise } from "@/lib/records/attention/items";

/** What was done because of a return that never happened, and that a person must put right. */
export async function aftermathOf(
  tx: Tx,
  { id, recurringGiftId, period, giftDate }: Donation,
): Promise<string[]> {
  if (!recurringGiftId) return [];
  const retries = await tx.donation.count({
    where: {
      recurringGiftId,
      period: period ?? giftDate,
      id: { not: id },
      status: { in: ["succeeded", "processing", "pending", "unknown"] },
    },
  });
  const { status } = await tx.recurringGift.findUniqueOrThrow({ where: { id: recurringGiftId } });
  return [
    retries > 0 && "It was debited again meanwhile, so the donor has paid twice.",
    status === "suspended" && "Its recurring gift is still suspended.",
  ].filter((sentence) => sentence !== false);
}

export async function flagReversedReturn(tx: Tx, gift: Donation, sentences: string[]): Promise<void> {
  const { id: donationId, orgId } = gift;
  const reversals = await tx.giftEvent.count({ where: { donationId, type: "donation.return_reversed" } });
  const summary = [`${describeGift(gift)}.`, ...sentences].join(" ");
  await raise(
    { orgId, kind: "return_contradicted", subject: `${donationId} ${reversals}`, donationId, summary },
    tx,
  );
}
