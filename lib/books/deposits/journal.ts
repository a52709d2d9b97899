// The ledger's deposits as journal entries, in the columns that QuickBooks Online imports.
import { writeCsv, type CsvColumns } from "@/lib/books/reports/csv";
import { formatDecimal } from "@/lib/input/money";
import { db, query, sql, type JournalEntry, type Organization } from "@/lib/platform/db";
import type { Paged } from "@/lib/platform/paging";
import { audit, type Actor } from "@/lib/records/history/audit";
import type { DepositFilter } from "./list-deposits";

const ENTRIES_AT_ONCE = 100;

type Entry = JournalEntry & { deposit: { name: string } };

/** The books are kept on a cash basis there, so a fund is credited when its money reaches the bank. */
interface Sum {
  entryId: string;
  role: "bank" | "fees" | "held" | "fund" | "lost" | "unmatched";
  fundName: string;
  fundAccount: string;
  /** A debit when above zero, and a credit below. */
  cents: number;
}

interface Line {
  entry: Entry;
  account: string;
  about: string;
  cents: number;
}

function readSums(entries: Entry[]): Promise<Sum[]> {
  return query(sql`
    SELECT "entryId", role, f.name AS "fundName", coalesce(nullif(f.account, ''), f.name) AS "fundAccount", cents FROM (
      SELECT journal_entry_id AS "entryId", role, CASE WHEN role = 'fund' THEN fund_id END AS fund_id, sum(cents)::float8 AS cents
      FROM ledger_entries, LATERAL (SELECT CASE WHEN account <> 'in_transit' THEN account::text
        WHEN kind = 'held' THEN 'held' WHEN fund_id IS NULL THEN 'lost' ELSE 'fund' END AS role) AS line
      WHERE deposit_id = ANY (${entries.map(({ depositId }) => depositId)}::uuid[]) GROUP BY 1, 2, 3 HAVING sum(cents) <> 0
    ) AS sums LEFT JOIN funds f ON f.id = fund_id
    ORDER BY array_position(ARRAY['bank', 'fees', 'held', 'fund', 'lost', 'unmatched'], role), f.is_default DESC, f.name`);
}

function lineOf(org: Organization, entry: Entry, { role, fundName, fundAccount, cents }: Sum): Line {
  const names = {
    bank: { account: org.bankAccount, about: "" },
    fees: { account: org.feeAccount, about: "fees" },
    held: { account: org.heldAccount, about: "held by the provider" },
    fund: { account: fundAccount, about: fundName },
    lost: { account: org.unmatchedAccount, about: "paid back twice" },
    unmatched: { account: org.unmatchedAccount, about: "not matched to a gift" },
  };
  return { entry, cents, ...names[role] };
}

/** From now on, a change to one of these deposits makes an adjusting entry. */
async function markExported(entries: Entry[]): Promise<void> {
  await query(sql`
    UPDATE journal_entries SET exported_at = now() WHERE id IN (
      SELECT id FROM journal_entries WHERE id = ANY (${entries.map(({ id }) => id)}::uuid[]) AND exported_at IS NULL ORDER BY deposit_id FOR UPDATE)`);
}

/** Latest day first. The cursor is the last entry's day and id. */
async function readPage(
  org: Organization,
  { mode, from, to }: DepositFilter,
  cursor?: string,
): Promise<Paged<Line>> {
  const [day, id] = cursor?.split(" ") ?? [];
  const entries = await db().journalEntry.findMany({
    where: {
      orgId: org.id,
      mode,
      day: { gte: from, lte: to },
      ...(cursor && { OR: [{ day: { lt: day } }, { day, id: { lt: id } }] }),
    },
    include: { deposit: { select: { name: true } } },
    orderBy: [{ day: "desc" }, { id: "desc" }],
    take: ENTRIES_AT_ONCE,
  });
  await markExported(entries);
  const sums = await readSums(entries);
  const last = entries.length === ENTRIES_AT_ONCE ? entries.at(-1) : undefined;
  return {
    items: entries.flatMap((entry) =>
      sums.filter(({ entryId }) => entryId === entry.id).map((sum) => lineOf(org, entry, sum)),
    ),
    nextCursor: last ? `${last.day} ${last.id}` : null,
  };
}

const isAdjustment = ({ id, depositId }: Entry): boolean => id !== depositId;

/** The same in every export, so that QuickBooks can warn of an entry that it has already. It takes 21 characters. */
function numberOf(entry: Entry): string {
  return `${isAdjustment(entry) ? "ADJ" : "ALM"}-${entry.id.replace("-", "").slice(0, 12).toUpperCase()}`;
}

function describe({ entry, about }: Line): string {
  const { name } = entry.deposit;
  const adjusted = numberOf({ ...entry, id: entry.depositId });
  const subject = isAdjustment(entry) ? `Adjusts ${adjusted}, ${name}` : name;
  return `${entry.mode === "sandbox" ? "TEST " : ""}${subject}${about && `: ${about}`}`;
}

const COLUMNS: CsvColumns<Line> = {
  "Journal No.": ({ entry }) => numberOf(entry),
  "Journal Date": ({ entry: { day } }) => `${day.slice(5, 7)}/${day.slice(8)}/${day.slice(0, 4)}`,
  "Account Name": ({ account }) => account,
  Debits: ({ cents }) => (cents > 0 ? formatDecimal(cents) : ""),
  Credits: ({ cents }) => (cents < 0 ? formatDecimal(-cents) : ""),
  Description: describe,
};

export async function* exportJournal(
  actor: Actor,
  org: Organization,
  filter: DepositFilter,
): AsyncGenerator<string> {
  await audit(actor, "Exported the journal", `${filter.from ?? "The beginning"} to ${filter.to ?? "today"}`);
  yield* writeCsv(COLUMNS, (cursor) => readPage(org, filter, cursor), false);
}
