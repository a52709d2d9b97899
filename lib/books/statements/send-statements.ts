import { plural } from "@/lib/input/text";
import { db, json, query, sql, transaction, type MessageStatus, type Tx } from "@/lib/platform/db";
import { mailJob, queue } from "@/lib/platform/queue";
import { audit, type Actor } from "@/lib/records/history/audit";
import { inGroup, listAddressees, type Addressee, type PaperGroup } from "./addressees";
import { checkStatements } from "./changed-statements";

/** A letter is sent once for each key, so each edition is mailed once. */
function mailKey(year: number, { id, edition }: Pick<Addressee, "id" | "edition">): string {
  return `statement:${year}:${id}${edition && edition > 1 ? `:${edition}` : ""}`;
}

async function mailStatuses(year: number, addressees: Addressee[]): Promise<(MessageStatus | undefined)[]> {
  const keys = addressees.map((each) => mailKey(year, each));
  const rows = await query<{ key: string; status: MessageStatus }>(
    sql`SELECT key, status FROM messages WHERE key = ANY (${keys}::text[])`,
  );
  const statuses = new Map(rows.map(({ key, status }) => [key, status]));
  return keys.map((key) => statuses.get(key));
}

/** `waiting` is an email that no mail server has accepted yet, and `failed` one that none will. */
export type Dispatch = "none" | "on_paper" | "emailed" | "waiting" | "failed";

/** What has become of the latest edition of each. */
export async function dispatchOf(year: number, addressees: Addressee[]): Promise<Dispatch[]> {
  const statuses = await mailStatuses(year, addressees);
  const byStatus = { sent: "emailed", queued: "waiting", failed: "failed", dropped: "failed" } as const;
  return addressees.map(({ edition, onPaper }, place) =>
    !edition ? "none" : onPaper ? "on_paper" : byStatus[statuses[place] ?? "queued"],
  );
}

/** They have no right statement, and none is on its way. */
export function isOwed({ changed }: Addressee, dispatch: Dispatch | undefined): boolean {
  return changed || dispatch === "none" || dispatch === "failed";
}

export async function stillOwed(year: number, addressees: Addressee[]): Promise<Addressee[]> {
  const dispatches = await dispatchOf(year, addressees);
  return addressees.filter((each, place) => isOwed(each, dispatches[place]));
}

/** Notes what went out. One that has changed becomes the next edition; two who note it at once make the same one. */
async function record(
  tx: Tx,
  orgId: number,
  year: number,
  addressees: Addressee[],
  onPaper: boolean,
): Promise<Addressee[]> {
  const editions = addressees.map((each) => ({
    ...each,
    edition: (each.edition ?? 1) + Number(each.changed),
  }));
  await query(
    sql`INSERT INTO statement_mailings AS m (org_id, year, donor_id, print, edition, on_paper)
      SELECT ${orgId}, ${year}, *, ${onPaper} FROM jsonb_to_recordset(${json(editions)}) AS each(id uuid, print text, edition int)
      ON CONFLICT (org_id, year, donor_id) DO UPDATE SET print = excluded.print, edition = excluded.edition,
        on_paper = excluded.on_paper, sent_at = now() WHERE m.edition <= excluded.edition`,
    tx,
  );
  return editions;
}

interface Choice {
  /** Only those that have changed since they went out, in place of only those that have not gone out. */
  corrected?: boolean;
  /** Only this donor's, or their household's. */
  donorId?: string;
}

/** Queues each statement that is due. Gives how many that is. */
export async function sendStatements(
  actor: Actor,
  year: number,
  { corrected, donorId }: Choice = {},
): Promise<number> {
  const { orgId } = actor;
  const addressees = inGroup(await listAddressees(orgId, year, donorId ? [donorId] : undefined), "all");
  const statuses = await mailStatuses(year, addressees);
  const hasGone = (each: Addressee, place: number): boolean =>
    Boolean(each.onPaper && !donorId) || statuses[place] === "sent" || statuses[place] === "queued";
  const due = addressees.filter(
    (each, place) => each.email && (corrected ? each.changed : !hasGone(each, place)),
  );
  await transaction(async (tx) => {
    // Spread out, ten a second, so that receipts and sign-in links don't wait behind the whole mailing.
    const jobs = (await record(tx, orgId, year, due, false)).map((each, place) => ({
      ...mailJob(mailKey(year, each), { kind: "statement", orgId, id: each.id, year }),
      delaySeconds: place / 10,
    }));
    await queue(jobs, tx);
    await audit(
      actor,
      corrected ? "Asked to send corrected statements" : "Asked to send statements",
      `${year}, to ${plural(due.length, "donor")}`,
      tx,
    );
  }, 300_000);
  if (corrected) await checkStatements(orgId, year);
  return due.length;
}

/** For statements that were printed and have been handed over. Those that went out unchanged already stay as they are. */
export async function markPosted(
  actor: Actor,
  year: number,
  group: PaperGroup,
  donorId?: string,
): Promise<number> {
  const addressees = await listAddressees(actor.orgId, year, donorId ? [donorId] : undefined);
  const due = await stillOwed(year, inGroup(addressees, group));
  await transaction(async (tx) => {
    await record(tx, actor.orgId, year, due, true);
    await audit(
      actor,
      "Marked statements as sent on paper",
      `${year}, to ${plural(due.length, "donor")}`,
      tx,
    );
  }, 300_000);
  await checkStatements(actor.orgId, year);
  return due.length;
}

/** A letter can wait in the queue, and is written when it is sent: what it then says is what went out. */
export async function noteWritten(orgId: number, year: number, { id, print }: Addressee): Promise<void> {
  await db().statementMailing.updateMany({ where: { orgId, year, donorId: id }, data: { print } });
}

export interface MailProgress {
  queued: number;
  sent: number;
  /** Tried, and refused or waiting for a mail server. */
  unsent: number;
}

export async function mailProgress(year: number, addressees: Addressee[]): Promise<MailProgress> {
  const statuses = await mailStatuses(
    year,
    addressees.filter(({ email, edition, onPaper }) => email && edition && !onPaper),
  );
  const sent = statuses.filter((status) => status === "sent").length;
  return { queued: statuses.length, sent, unsent: statuses.filter(Boolean).length - sent };
}
