import { db, query, sql, type GatewayStatus, type Tx } from "@/lib/platform/db";

export async function updateGatewayStatus(
  orgId: number,
  data: Partial<GatewayStatus>,
  tx: Tx = db(),
): Promise<void> {
  await tx.gatewayStatus.upsert({ where: { orgId }, create: { ...data, orgId }, update: data });
}

/** The calls that a proxy in the field is known to refuse, and what is lost with each. */
export const BLOCKABLE: Record<string, string> = {
  listTransactions:
    "Reports: unknown gifts stay unknown, renewals are not recorded, and the books are not compared.",
  listContracts: "Reading contracts: renewals, next dates and suspensions are not picked up.",
  changeContract: "Changing contracts: amounts and cards can’t be changed, nor gifts paused or resumed.",
};

export async function noteBlocked(orgId: number, operation: string, blocked: boolean): Promise<void> {
  const changed = blocked
    ? sql`array_append(blocked, ${operation}::text)`
    : sql`array_remove(blocked, ${operation}::text)`;
  await query(sql`
    UPDATE gateway_statuses SET blocked = ${changed}
    WHERE org_id = ${orgId} AND (${operation}::text = ANY (blocked)) <> ${blocked}`);
}
