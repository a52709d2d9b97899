import { json, query, sql, type Role, type Sql, type Tx } from "./db";
import { JOBS_WITH_PAYLOADS } from "./queue-internals";

type Subject = { orgId: number; id: string };
/** The connection only picks the job's lane. */
type AtGateway = Subject & { connectionId?: string };
/** A job that was queued without a connection is for all of the organization's. */
export type ConnectionWork = { orgId: number; connectionId?: string };

/** What to mail. Jobs carry ids only: the text, and any link in it, is made when the mail is sent. */
export type Letter =
  | ({ kind: "receipt" | "renewal-failed" | "refund" | "refund-voided" | "late-charge" } & Subject)
  | ({ kind: "processing" | "returned" | "held" | "released" | "authorization" | "texts-stopped" } & Subject)
  | ({ kind: "return-reversed" } & Subject)
  | ({ kind: "gift-news"; news: GiftNews; email: string } & Subject)
  | ({ kind: "recurring"; news: RecurringNews } & Subject)
  | ({ kind: "statement"; year: number } & Subject)
  | { kind: "donor-link"; orgId: number; email: string }
  | { kind: "invitation"; orgId: number; email: string; role: Role }
  | { kind: "password-reset"; email: string }
  | {
      kind: "base-url-changed";
      orgId: number;
      email: string;
      actor: string;
      baseUrl: string;
      provider?: string;
    }
  | ({ kind: "dispute"; email: string; summary: string } & Subject)
  | ({ kind: "connection-failing"; email: string } & Subject)
  | { kind: "card-testing" | "test"; orgId: number; email: string }
  | ({ kind: "staff-gift"; userId: string } & Subject)
  | ({ kind: "staff-recurring"; userId: string; news: "failing" | "suspended" | "cancelled" } & Subject)
  | { kind: "staff-summary"; orgId: number; userId: string; sunday: string }
  | { kind: "attention"; orgId: number; email: string; asOf: string };

/** What owners and treasurers are told of a gift. */
export type GiftNews = "returned" | "held" | "lapsing" | "lapsed" | "unchanged";

export type RecurringNews =
  | "started"
  | "changed"
  | "paused"
  | "resumed"
  | "suspended"
  | "cancelled"
  | "failed"
  | "card-expiring"
  | "coming-up"
  | "revived"
  | "restored";

export interface Payloads {
  "resolve-gift": AtGateway;
  "resolve-refund": AtGateway;
  "advance-recurring": AtGateway;
  "resolve-checkout": AtGateway;
  "handle-event": AtGateway;
  "copy-terms": AtGateway;
  "resolve-hold": AtGateway;
  "follow-return": AtGateway;
  /** An authorization that was made only as a test, and must not be left standing. */
  "release-test": Required<ConnectionWork> & { invoiceNumber: string; day: string };
  "charge-renewals": ConnectionWork;
  "verify-gateway": ConnectionWork;
  "check-books": { orgId: number };
  "sync-contracts": ConnectionWork;
  "compare-books": ConnectionWork;
  "send-text": AtGateway;
  "deliver-webhook": Subject;
  /** The outbox folder’s copies of these letters. */
  "delete-copies": { orgId: number; keys: string[] };
  "send-mail": { key: string; letter: Letter };
}

export type Job = {
  [Task in keyof Payloads]: {
    task: Task;
    payload: Payloads[Task];
    /** Queuing a job replaces the waiting job that has the same key. */
    key?: string;
    delaySeconds?: number;
    /** The key of a waiting job that has nothing left to do. */
    replaces?: string;
  };
}[keyof Payloads];

export async function queue(jobs: Job[], tx?: Tx): Promise<void> {
  if (jobs.length > 0) await query(sql`SELECT queue_jobs(${json(jobs)})::text`, tx);
}

/** Ends the wait of those that are still queued. Queuing them again would repeat one that is running. */
export async function hurry(jobs: Job[]): Promise<void> {
  const keys = jobs.flatMap(({ key }) => key ?? []);
  await query(
    sql`SELECT count(*)::int FROM graphile_worker.reschedule_jobs(ARRAY(
      SELECT id FROM graphile_worker.jobs WHERE key = ANY (${keys}::text[])), run_at => now())`,
  );
}

/** Drops the queued letters that `matches` holds for. It is given the letter as JSON. One that is being sent is left. */
export async function dropQueuedLetters(matches: (letter: Sql) => Sql, tx: Tx): Promise<void> {
  await query(
    sql`SELECT count(*)::int FROM graphile_worker.complete_jobs(ARRAY(
      SELECT id FROM ${JOBS_WITH_PAYLOADS} WHERE ${matches(sql`payload->'letter'`)}))`,
    tx,
  );
}

/** A letter is sent once for each key, however often it is queued. */
export function mailJob(key: string, letter: Letter): Job {
  return { task: "send-mail", payload: { key, letter }, key: `mail:${key}` };
}

export function connectionJob(
  task: "verify-gateway" | "sync-contracts" | "compare-books" | "charge-renewals",
  { orgId, id }: Subject,
  delaySeconds = 0,
): Job {
  return { task, payload: { orgId, connectionId: id }, key: `${task}:${id}`, delaySeconds };
}

export function subjectJob(
  task:
    | "resolve-gift"
    | "resolve-refund"
    | "advance-recurring"
    | "resolve-checkout"
    | "handle-event"
    | "copy-terms"
    | "resolve-hold"
    | "follow-return"
    | "send-text"
    | "deliver-webhook",
  { orgId, id, connectionId }: Subject & { connectionId?: string | null },
  delaySeconds = 0,
): Job {
  const payload: AtGateway = { orgId, id, connectionId: connectionId ?? undefined };
  return { task, payload, key: `${task}:${id}`, delaySeconds };
}

/** Soon at first, since somebody is waiting; then ever less often, up to once an hour. */
export function backOffSeconds(tries: number): number {
  return Math.min(3600, 2 * 2 ** tries);
}
