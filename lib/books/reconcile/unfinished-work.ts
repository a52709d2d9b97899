import { query, sql } from "@/lib/platform/db";

export interface UnfinishedWork {
  task: "resolve-gift" | "resolve-refund" | "advance-recurring";
  orgId: number;
  id: string;
  connectionId: string | null;
}

/** Read from the records themselves, so it is right even when a job was lost with a killed worker. */
export const UNFINISHED_WORK = sql`
  SELECT 'resolve-gift' AS task, org_id AS "orgId", id, connection_id AS "connectionId" FROM donations
  WHERE status IN ('pending', 'unknown')
  UNION ALL SELECT 'resolve-refund', org_id, id, connection_id FROM refunds WHERE status IN ('pending', 'unknown')
  UNION ALL SELECT 'advance-recurring', org_id, id, connection_id FROM recurring_gifts
    WHERE status IN ('pending', 'cancelling') OR id IN (SELECT recurring_gift_id FROM recurring_changes)`;

export function unfinishedWork(orgId: number): Promise<UnfinishedWork[]> {
  return query<UnfinishedWork>(sql`SELECT * FROM (${UNFINISHED_WORK}) AS work WHERE "orgId" = ${orgId}`);
}
