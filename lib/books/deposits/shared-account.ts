// Organizations on one installation may use one account at a provider. Each then books its own share of a payout.
import type { PaymentConnection } from "@/lib/connections/accounts/connection";
import { db, sql, type Sql, type Tx } from "@/lib/platform/db";
import { LINE_IS_ABOUT } from "./match-lines";

export interface Sharing {
  /** The other organizations' connections to the account. */
  others: string[];
  /** What is nobody's gift, such as a monthly fee, is booked by the first to connect of those that still use it. */
  takesTheRest: boolean;
}

export async function sharingOf(connection: PaymentConnection, tx: Tx = db()): Promise<Sharing> {
  const { id, provider, mode, merchantKey } = connection;
  const all = await tx.connection.findMany({
    where: { provider, mode, merchantKey, kind: "payment" },
    select: { id: true, enabled: true, credentials: true },
    orderBy: [{ createdAt: "asc" }, { orgId: "asc" }],
  });
  const first =
    all.find(({ enabled }) => enabled) ?? all.find(({ credentials }) => credentials !== "missing");
  return {
    others: all.map((each) => each.id).filter((each) => each !== id),
    takesTheRest: (first?.id ?? id) === id,
  };
}

/** Whether a line `l` of this connection's settlement `p` is another organization's. Only ids are compared. */
export function isOthersSql(connectionId: string, others: string[]): Sql {
  const isKnownAt = (ids: string[]): Sql =>
    sql`EXISTS (SELECT FROM provider_transactions t WHERE ${LINE_IS_ABOUT} AND t.connection_id = ANY (${ids}::uuid[]))`;
  return sql`(l.donation_id IS NULL AND l.kind <> 'payout_failure' AND NOT ${isKnownAt([connectionId])}
    AND (NOT p.takes_the_rest OR ${isKnownAt(others)}))`;
}
