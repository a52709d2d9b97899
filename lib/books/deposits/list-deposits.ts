import { sumOf } from "@/lib/input/allocations";
import { middayOf, utcDay, type Day } from "@/lib/input/days";
import { isUuid } from "@/lib/input/text";
import { db, query, sql, type Deposit, type LedgerAccount, type Mode, type Tx } from "@/lib/platform/db";
import { PAGE_SIZE, readCursor, toPage, type Paged, type PageRequest } from "@/lib/platform/paging";
import { found } from "@/lib/platform/refusal";

interface FundShare {
  fundId: string;
  fundName: string;
  amountCents: number;
}

export interface DepositRow extends Pick<
  Deposit,
  "id" | "orgId" | "mode" | "kind" | "name" | "day" | "connectionId" | "createdAt"
> {
  /** Gifts less refunds. */
  grossCents: number;
  feeCents: number;
  /** What the provider kept back. Negative when it let that go. */
  heldCents: number;
  /** What reached the bank. */
  netCents: number;
  funds: FundShare[];
  /** The part of its gross that is no fund's. */
  unmatchedCents: number;
  /** Of that part, what is explained: money that went back to a donor twice. */
  lostCents: number;
}

interface Sum extends Partial<FundShare> {
  depositId: string;
  debit: LedgerAccount;
  amountCents: number;
}

async function withSums(deposits: Deposit[], tx?: Tx): Promise<DepositRow[]> {
  const sums = await query<Sum>(
    sql`SELECT deposit_id::text AS "depositId", debit::text, f.id::text AS "fundId", f.name AS "fundName", cents::float8 AS "amountCents"
      FROM (
        SELECT deposit_id, debit, fund_id, sum(cents) AS cents FROM ledger_postings
        WHERE deposit_id = ANY (${deposits.map(({ id }) => id)}::uuid[]) GROUP BY 1, 2, 3 HAVING sum(cents) <> 0
      ) AS sums LEFT JOIN funds f ON f.id = fund_id ORDER BY f.is_default DESC, f.name`,
    tx,
  );
  return deposits.map(({ id, orgId, mode, kind, name, day, connectionId, createdAt }) => {
    const own = sums.filter(({ depositId }) => depositId === id);
    const debited = (account: LedgerAccount): number => sumOf(own.filter(({ debit }) => debit === account));
    const funds = own.flatMap(({ fundId, fundName = "", amountCents }) =>
      fundId ? { fundId, fundName, amountCents } : [],
    );
    const grossCents = debited("bank") + debited("fees") + debited("in_transit");
    return {
      id,
      orgId,
      mode,
      kind,
      name,
      day,
      connectionId,
      createdAt,
      funds,
      grossCents,
      feeCents: debited("fees"),
      heldCents: debited("in_transit"),
      netCents: debited("bank"),
      unmatchedCents: grossCents - sumOf(funds),
      lostCents: debited("unmatched") - sumOf(funds),
    };
  });
}

/** What nothing in the books accounts for. */
export function unexplainedCents({ unmatchedCents, lostCents }: DepositRow): number {
  return unmatchedCents - lostCents;
}

/** Without a mode, live and sandbox deposits alike. Both days are included. */
export interface DepositFilter {
  mode?: Mode;
  from?: Day;
  to?: Day;
}

/** Latest day first. */
export async function listDeposits(
  orgId: number,
  { mode, from, to }: DepositFilter,
  { cursor, limit = PAGE_SIZE }: PageRequest = {},
): Promise<Paged<DepositRow>> {
  const last = readCursor(cursor);
  const after = last && {
    OR: [{ day: { lt: utcDay(last.at) } }, { day: utcDay(last.at), id: { lt: last.id } }],
  };
  const deposits = await db().deposit.findMany({
    where: { orgId, mode, isShown: true, day: { gte: from, lte: to }, ...after },
    orderBy: [{ day: "desc" }, { id: "desc" }],
    take: limit + 1,
  });
  const { nextCursor } = toPage(
    deposits.map(({ id, day }) => ({ id, createdAt: middayOf(day) })),
    limit,
  );
  return { items: await withSums(deposits.slice(0, limit)), nextCursor };
}

export async function depositById(orgId: number, id: string, tx?: Tx): Promise<DepositRow> {
  const deposits = isUuid(id) ? await (tx ?? db()).deposit.findMany({ where: { orgId, id } }) : [];
  return found((await withSums(deposits, tx))[0], "deposit");
}
