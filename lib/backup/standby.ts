import { LIVE } from "@/lib/giving/recurring/recurring-gift";
import { transaction, type Tx } from "@/lib/platform/db";
import { audit } from "@/lib/records/history/audit";
import { markAllRestored } from "./after-restore";

export async function becomeStandby(tx: Tx): Promise<void> {
  const now = new Date();
  await tx.installation.updateMany({ data: { standbySince: now } });
  // Their terms may be out of date from now on, so nothing may change them before the provider has been asked.
  await tx.recurringGift.updateMany({
    where: { ownSchedule: true, status: { in: LIVE } },
    data: { restoredAt: now },
  });
}

/** Makes a standby the installation in use. The other has gone on until now, so this counts as the moment of the restore. */
export async function takeOver(actorName: string): Promise<void> {
  await transaction(async (tx) => {
    const { count } = await tx.installation.updateMany({
      where: { standbySince: { not: null } },
      data: { standbySince: null, createdAt: new Date() },
    });
    if (count === 0) throw new Error("This installation is not a standby, so there is nothing to take over.");
    await markAllRestored(tx);
    for (const { id } of await tx.organization.findMany({ select: { id: true } }))
      await audit({ orgId: id, name: actorName }, "Made a standby the installation in use", "", tx);
  }, 3_600_000);
}
