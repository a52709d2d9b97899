import { query, sql, type Sql } from "@/lib/platform/db";

export interface UnfinishedWork {
  task:
    | "resolve-gift"
    | "resolve-refund"
    | "advance-recurring"
    | "resolve-checkout"
    | "handle-event"
    | "resolve-hold"
    | "follow-return";
  orgId: number;
  id: string;
  connectionId: string | null;
}

/** Read from the records themselves, so it is right even when a job was lost with a killed worker. Each line has its own index. */
export const unfinishedSql = (): Sql => sql`
  SELECT 'resolve-gift' AS task, org_id AS "orgId", id, connection_id AS "connectionId" FROM donations
  WHERE status IN ('pending', 'unknown') AND source = 'online'
  UNION ALL SELECT 'resolve-gift', org_id, id, connection_id FROM donations WHERE status IN ('pending', 'unknown') AND source <> 'online'
  UNION ALL SELECT 'resolve-refund', org_id, id, connection_id FROM refunds WHERE status IN ('pending', 'unknown')
  UNION ALL SELECT 'resolve-refund', org_id, id, connection_id FROM refunds WHERE status = 'accepted'
  UNION ALL SELECT 'advance-recurring', org_id, id, connection_id FROM recurring_gifts
    WHERE status IN ('pending', 'cancelling') OR id IN (SELECT recurring_gift_id FROM recurring_changes)
  UNION ALL SELECT 'resolve-checkout', org_id, id, connection_id FROM checkouts WHERE status = 'open'
  UNION ALL SELECT 'handle-event', org_id, id, connection_id FROM provider_events WHERE NOT handled
  UNION ALL SELECT 'resolve-hold', org_id, id, connection_id FROM donations WHERE status = 'held'
  UNION ALL SELECT 'follow-return', org_id, id, connection_id FROM donations WHERE follow_up_on IS NOT NULL
    AND follow_up_on <= (SELECT to_char(${new Date()}::timestamptz AT TIME ZONE time_zone, 'YYYY-MM-DD') FROM organizations WHERE id = org_id)`;

export function unfinishedWork(orgId: number): Promise<UnfinishedWork[]> {
  return query<UnfinishedWork>(sql`SELECT * FROM (${unfinishedSql()}) AS work WHERE "orgId" = ${orgId}`);
}
