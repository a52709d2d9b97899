import { giftsWhere, type GiftRow } from "@/lib/giving/gifts/list-gifts";
import { db, query, sql, type Deposit, type DepositLineKind } from "@/lib/platform/db";

export interface Line {
  id: string;
  kind: DepositLineKind;
  transactionId: string | null;
  /** Undefined for a transaction that the books have nothing for. */
  gift?: GiftRow;
  shares: { fundName: string; amountCents: number }[];
  amountCents: number;
}

interface Share {
  lineId: string;
  /** Null for what went back beyond the gift. */
  fundName: string | null;
  amountCents: number;
}

function readShares(depositId: string): Promise<Share[]> {
  return query(sql`
    SELECT movement AS "lineId", f.name AS "fundName", sum(cents)::float8 AS "amountCents"
    FROM ledger_postings LEFT JOIN funds f ON f.id = fund_id WHERE deposit_id = ${depositId} AND donation_id IS NOT NULL
    GROUP BY 1, f.id HAVING sum(cents) <> 0 ORDER BY f.is_default DESC, f.name`);
}

/** The organization's own, in the order that they were entered or reported. One that is only a fee is left out. */
export async function linesOf({ id, orgId }: Pick<Deposit, "id" | "orgId">): Promise<Line[]> {
  const [lines, gifts, shares] = await Promise.all([
    db().depositLine.findMany({
      where: { depositId: id, isOtherOrg: false, NOT: { kind: "other", reportedCents: 0 } },
      orderBy: { id: "asc" },
    }),
    giftsWhere(orgId, sql`id IN (SELECT donation_id FROM deposit_lines WHERE deposit_id = ${id})`),
    readShares(id),
  ]);
  const giftOf = new Map(gifts.map((gift) => [gift.id, gift]));
  const sharesOf = new Map<string, Share[]>();
  for (const share of shares) sharesOf.set(share.lineId, [...(sharesOf.get(share.lineId) ?? []), share]);
  return lines.map(({ kind, transactionId, donationId, reportedCents, ...line }) => {
    const own = sharesOf.get(String(line.id)) ?? [];
    const postedCents = own.reduce((sum, { amountCents }) => sum + amountCents, 0);
    return {
      id: String(line.id),
      kind,
      transactionId,
      gift: giftOf.get(donationId ?? ""),
      shares: own.flatMap(({ fundName, amountCents }) => (fundName ? { fundName, amountCents } : [])),
      amountCents: donationId ? postedCents : Number(reportedCents ?? 0),
    };
  });
}

/** Those that a gift, or a refund of it, is in. */
export function depositsOf(orgId: number, donationId: string): Promise<Deposit[]> {
  return db().deposit.findMany({
    where: { orgId, lines: { some: { donationId } } },
    orderBy: { day: "asc" },
  });
}
