import { storeHandGift } from "@/lib/giving/gifts/record-gift";
import { sumOf, type Part } from "@/lib/input/allocations";
import { formatMoney } from "@/lib/input/money";
import { plural } from "@/lib/input/text";
import { postDeposit } from "@/lib/ledger/post-deposit";
import { postGifts } from "@/lib/ledger/post-gift";
import { transaction, type Organization } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import { withdraw } from "@/lib/records/attention/items";
import { giverColumns } from "@/lib/records/donors/add-donor";
import { takeDonorsTurn } from "@/lib/records/donors/list-donors";
import { audit, type Actor } from "@/lib/records/history/audit";
import { describeBatch, holdBatch } from "./batches";

/** Makes the lines gifts, and the batch a deposit, all at once. Committing it again changes nothing. */
export function commitBatch(actor: Actor, org: Organization, id: string): Promise<void> {
  return transaction(async (tx) => {
    await takeDonorsTurn(tx, org.id);
    const batch = await holdBatch(tx, org.id, id);
    if (batch.committedAt) return;
    const { name, day, expectedCents } = batch;
    const lines = await tx.batchLine.findMany({
      where: { batchId: id },
      include: { donor: true },
      orderBy: { createdAt: "asc" },
    });
    const gifts = lines.map(({ donor, reference, ...line }) => {
      const parts = line.parts as Part[];
      const payment = { amountCents: sumOf(parts), giftDate: day, method: reference ? "check" : "cash" };
      return { id: line.id, ...giverColumns(donor), ...payment, reference, description: "", parts };
    });
    const total = sumOf(gifts);
    if (total !== expectedCents)
      throw new Refusal(
        409,
        `The lines add up to ${formatMoney(total)}, and ${formatMoney(expectedCents)} is expected. Find the difference, or correct the expected total.`,
      );
    for (const gift of gifts)
      await storeHandGift(tx, actor, org.timeZone, gift, `Counted in the batch ${describeBatch(batch)}.`);
    await tx.deposit.create({
      data: {
        ...{ id, orgId: org.id, mode: "production", kind: "count", name, day, grossCents: total },
        lines: { createMany: { data: gifts.map((gift) => ({ donationId: gift.id })) } },
      },
    });
    await postDeposit(tx, id);
    await postGifts(
      tx,
      gifts.map((gift) => gift.id),
    );
    await tx.batchLine.deleteMany({ where: { batchId: id } });
    await tx.batch.update({ where: { id }, data: { committedAt: new Date(), committedBy: actor.name } });
    await withdraw(org.id, ["batch_open"], [batch.id], tx);
    await audit(
      actor,
      "Committed a batch",
      `${describeBatch(batch)}: ${plural(gifts.length, "gift")}, ${formatMoney(total)}`,
      tx,
    );
  }, 120_000);
}
