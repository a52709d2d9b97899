import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import type { PaymentOrg } from "@/lib/connections/accounts/payment-org";
import { leavesStrangersToTwin } from "@/lib/connections/accounts/twins";
import { lockGifts } from "@/lib/ledger/post-gift";
import { query, sql, transaction } from "@/lib/platform/db";
import { matchesSql } from "./match-lines";
import { postSettlement, type Source } from "./post-settlement";
import { isOthersSql, sharingOf } from "./shared-account";
import { SETTLEMENT_TIMEOUT_MS } from "./store-settlement";

export function sourceOf(org: PaymentOrg, connection: PaymentConnection): Source {
  return { connection, flags: !leavesStrangersToTwin(org, connection.id) };
}

/** A renewal, or a charge whose reply was lost, can reach the books after its deposit has: ours, or another organization's. */
export async function matchLateGifts(org: PaymentOrg, connection: PaymentConnection): Promise<void> {
  const isOthers = isOthersSql(connection.id, (await sharingOf(connection)).others);
  const waiting = await query<{ id: string; giftIds: string[] }>(sql`
    SELECT deposit_id AS id, array_remove(array_agg(donation_id), NULL) AS "giftIds" FROM (
      SELECT deposit_id, donation_id FROM (${matchesSql(connection.id)}) AS matches
      UNION ALL SELECT deposit_id, NULL FROM deposits p JOIN deposit_lines l ON l.deposit_id = p.id
      WHERE p.connection_id = ${connection.id} AND p.reported_fee_cents IS NOT NULL AND l.donation_id IS NULL AND l.is_other_org <> ${isOthers}
    ) AS lines GROUP BY 1 ORDER BY 1`);
  for (const { id, giftIds } of waiting)
    await transaction(async (tx) => {
      await lockGifts(tx, giftIds);
      await postSettlement(tx, sourceOf(org, connection), id);
    }, SETTLEMENT_TIMEOUT_MS);
}
