import { setImmediate as letEventsRun } from "node:timers/promises";
import { flagChangedStatements } from "@/lib/books/statements/changed-statements";
import { maskCardNumbers } from "@/lib/input/card-numbers";
import { dayIn } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { listed, plural } from "@/lib/input/text";
import { query, sql, transaction, type Fund } from "@/lib/platform/db";
import { takeDonorsTurn } from "@/lib/records/donors/list-donors";
import { listFunds } from "@/lib/records/funds/funds";
import { audit, type Actor } from "@/lib/records/history/audit";
import { fromBytes, type ImportFile } from "./file/import-file";
import { withTable, type Table } from "./file/table";
import { Findings, MAX_ERRORS } from "./findings";
import { findLayout, type Choices, type Layout } from "./layout/find-layout";
import { Unanswered, type Treatment } from "./questions";
import { resultOf, type ImportResult, type Plan } from "./result";
import { format1Likenesses } from "./rows/format-1";
import { GiftReader } from "./rows/gift-reader";
import type { DateOrder } from "./rows/read-date";
import { RowReader } from "./rows/row-reader";
import { findKnown } from "./store/find-known";
import { findPayments, ownPayments } from "./store/find-payments";
import { matchDonors, planNewcomers } from "./store/match-donors";
import { matchRefunds } from "./store/match-refunds";
import { planGifts } from "./store/plan-gifts";
import { Stage, workIn, type Work } from "./store/stage";
import { addDonors, fillBlanks } from "./store/store-donors";
import { refundEarlierGifts, storeGifts } from "./store/store-gifts";
import { addUp } from "./store/totals";

export const IMPORT_TIMEOUT_MS = 3_600_000;

export interface ImportOptions extends Choices {
  dryRun: boolean;
  dateOrder?: DateOrder;
  encoding?: string;
  sheet?: string;
  /** What statuses and types mean. */
  treat?: Record<string, Treatment>;
  /** From 0 to 1. */
  onProgress?: (share: number) => void;
}

interface Job {
  table: Table;
  layout: Layout;
  funds: Fund[];
  timeZone: string;
  options: ImportOptions;
  findings: Findings;
}

/** The time zones, besides the present one, by which standing imports dated their rows. */
async function otherZones({ tx, orgId }: Work, timeZone: string): Promise<string[]> {
  const imports = await tx.import.groupBy({
    by: ["timeZone"],
    where: { orgId, undoneAt: null, timeZone: { not: timeZone } },
  });
  return imports.flatMap((each) => each.timeZone ?? []);
}

/** Null once there is an error. */
async function plan(work: Work, job: Job, onRead: (share: number) => void): Promise<Plan | null> {
  const { table, layout, timeZone, options, findings } = job;
  const dates = { timeZone, today: dayIn(timeZone), order: options.dateOrder };
  const hasOldKeys = Boolean(
    await work.tx.import.findFirst({ where: { orgId: work.orgId, hasOldKeys: true, undoneAt: null } }),
  );
  const oldLikenesses = hasOldKeys && format1Likenesses(table.headings, layout.columns, table.readAs, dates);
  const books = { ...(await ownPayments(work)), earlierZones: await otherZones(work, timeZone) };
  const gifts = new GiftReader(layout, dates, findings, options.treat ?? {}, table.sample, books);
  const reader = new RowReader(layout, findings, gifts);
  await work.run(sql`SET LOCAL work_mem = '32MB'`);
  const stage = new Stage(work, job.funds);
  for await (const row of table.rows(onRead)) {
    const lines = reader.read(row);
    if (oldLikenesses)
      for (const line of lines) if (line.kind !== "refund") line.oldLikenesses = oldLikenesses(row.cells);
    if (findings.errors.length >= MAX_ERRORS) break;
    if (findings.errors.length === 0) await stage.add(lines);
    // An upload is read without waiting for anything, which would hold back progress and signals.
    if (row.number % 250 === 0) await letEventsRun();
  }
  await stage.finish();
  if (findings.errors.length > 0) return null;

  await findKnown(work, hasOldKeys, books.earlierZones.length);
  await findPayments(work);
  await matchDonors(work);
  await matchRefunds(work, findings);
  await planGifts(work, findings, Boolean(layout.system?.isOwn));
  if (findings.errors.length > 0) return null;
  return {
    totals: await addUp(work, [...stage.funds.values()]),
    donors: await planNewcomers(work),
    notes: [
      ...gifts.notes,
      ...(table.others?.length
        ? [`Only the sheet “${table.readAs}” is read, and not ${listed(table.others)}.`]
        : []),
    ],
    lines: stage.count,
  };
}

/** Gives the import's id. */
async function store(
  work: Work,
  actor: Actor,
  { totals, lines }: Plan,
  about: { fileName: string; system?: string; timeZone: string },
  onStored: (share: number) => void,
): Promise<string> {
  const { tx, orgId } = work;
  const { id: importId } = await tx.import.create({
    data: { ...about, orgId, gifts: totals.gifts, totalCents: totals.cents, createdBy: actor.name },
  });
  const importer = { importId, actorName: actor.name };
  await addDonors(work, importId);
  await storeGifts(work, importer, { funds: totals.funds, lines }, onStored);
  await refundEarlierGifts(work, importer);
  await fillBlanks(work, importId);
  await audit(actor, "Imported gifts", `${plural(totals.gifts, "gift")}, ${formatMoney(totals.cents)}`, tx);
  return importId;
}

/** All or nothing: with any error, no gift is imported. It sends no receipts and no webhooks. */
export async function importGifts(
  actor: Actor,
  timeZone: string,
  given: ImportFile | Buffer,
  options: ImportOptions,
): Promise<ImportResult> {
  const { orgId } = actor;
  const file = Buffer.isBuffer(given) ? fromBytes("", given) : given;
  const { dryRun, onProgress } = options;
  const findings = new Findings();
  const reading = dryRun ? 0.9 : 0.4;
  const inTransaction = (table: Table): Promise<ImportResult> =>
    transaction(async (tx) => {
      // Two imports of one file take turns, so the second finds the first's gifts.
      if (!dryRun) await takeDonorsTurn(tx, orgId);
      const [work, funds] = [workIn(tx, orgId), await listFunds(orgId, tx)];
      const layout = findLayout(
        table,
        options,
        funds.map(({ name }) => name.toLowerCase()),
      );
      for (const problem of layout.problems) findings.fail(null, problem);
      const job = { table, layout, funds, timeZone, options, findings };
      const planned =
        layout.problems.length > 0 ? null : await plan(work, job, (share) => onProgress?.(share * reading));
      const result = resultOf(findings, { readAs: table.readAs, layout }, planned);
      if (dryRun || !planned || planned.totals.gifts + planned.totals.earlier.gifts === 0) return result;
      const about = {
        fileName: maskCardNumbers(file.name)
          .replace(/\p{Cc}/gu, "")
          .slice(-200),
        system: layout.system?.name,
        timeZone,
      };
      return {
        ...result,
        importId: await store(work, actor, planned, about, (share) => onProgress?.(0.5 + 0.49 * share)),
      };
    }, IMPORT_TIMEOUT_MS);

  try {
    const result = await withTable(file, options, inTransaction);
    // Until the planner knows of these rows, pages and an undo would be slow.
    if (result.importId && result.imported > 10_000)
      await query(sql`ANALYZE donations, donors, gift_events, import_lines, import_donors, ledger_postings`);
    if (result.importId) await flagChangedStatements(orgId);
    onProgress?.(1);
    return result;
  } catch (error) {
    if (!(error instanceof Unanswered)) throw error;
    findings.ask(null, error.question);
    return resultOf(findings, null, null);
  }
}
