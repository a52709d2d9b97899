import { upsertDonor } from "@/lib/donors/upsert-donor";
import { isUniqueViolation, transaction } from "@/lib/platform/db";
import { advanceRecurringGift } from "@/lib/recurring/advance";
import { createRecurringGift } from "@/lib/recurring/create-recurring-gift";
import { admitCharge, type Attempt } from "@/lib/risk/admit";
import type { GiftPlan } from "./plan-gift";

/** A recurring gift that starts later: a contract, and no charge today. */
export async function scheduleGift(plan: GiftPlan, attempt: Attempt): Promise<void> {
  const { org, request, payer, frequency, laterStart: startDate } = plan;
  if (!frequency || !startDate) throw new Error("Only a recurring gift with a later start can be scheduled.");
  const release = await admitCharge(attempt, payer.email);
  await release();
  try {
    const id = await transaction(async (tx) => {
      const claim = { orgId: org.id, key: request.key };
      await tx.giftRequest.create({ data: { ...claim, fingerprint: request.fingerprint } });
      const donorId = await upsertDonor(org.id, payer, tx);
      const recurringGiftId = await createRecurringGift(tx, org, {
        ...plan,
        orgId: org.id,
        donorId,
        frequency,
        startDate,
        note: request.note,
      });
      await tx.giftRequest.update({ where: { orgId_key: claim }, data: { recurringGiftId } });
      return recurringGiftId;
    });
    await advanceRecurringGift(org, id, { giveUpIfUnsent: true });
  } catch (error) {
    if (!isUniqueViolation(error)) throw error;
  }
}
