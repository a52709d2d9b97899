import { describeGift } from "@/lib/giving/lookups/look-up-invoice";
import { DEBIT_MS } from "@/lib/giving/lookups/timing";
import { formatDay } from "@/lib/input/days";
import { db } from "@/lib/platform/db";
import { raise, withdraw } from "@/lib/records/attention/items";

/** It asks no provider, so it works behind a proxy that blocks the reports. */
export async function flagOverdueDebits(only?: number): Promise<void> {
  for (const { id: orgId } of await db().organization.findMany({
    where: { id: only },
    select: { id: true },
    orderBy: { id: "asc" },
  })) {
    const where = { orgId, status: "processing", gaveAt: { lt: new Date(Date.now() - DEBIT_MS) } } as const;
    const gifts = await db().donation.findMany({ where, orderBy: { gaveAt: "asc" } });
    for (const gift of gifts) {
      const summary = `${describeGift(gift)}, given on ${formatDay(gift.giftDate)}.`;
      await raise({ orgId, kind: "debit_overdue", subject: gift.id, donationId: gift.id, summary });
    }
    const open = await db().attentionItem.findMany({
      where: { orgId, kind: "debit_overdue", settledAt: null },
    });
    const ended = open.map(({ subject }) => subject).filter((id) => !gifts.some((gift) => gift.id === id));
    if (ended.length > 0) await withdraw(orgId, ["debit_overdue"], ended);
  }
}
