import { db, json, query, sql, type GiftEvent, type Sql, type Tx } from "@/lib/platform/db";
import type { Job } from "@/lib/platform/queue";

/** The changes that are announced to webhooks. */
const ANNOUNCED_EVENTS = [
  "donation.succeeded",
  "donation.declined",
  "donation.failed",
  "donation.refunded",
  "donation.refund_voided",
  "donation.returned",
  "donation.return_reversed",
  "donation.processing",
  "donation.held",
  "donation.released",
  "donation.disputed",
  "donation.dispute_won",
  "donation.corrected",
  "recurring_gift.started",
  "recurring_gift.changed",
  "recurring_gift.paused",
  "recurring_gift.resumed",
  "recurring_gift.failing",
  "recurring_gift.suspended",
  "recurring_gift.cancelled",
  "recurring_gift.failed",
] as const;

export type EventType =
  | (typeof ANNOUNCED_EVENTS)[number]
  | "donation.pending"
  | "donation.unknown"
  | "donation.abandoned"
  | "recurring_gift.pending"
  | "recurring_gift.cancelling"
  | "note";

export const SYSTEM = "Almoner";
export const DONOR = "the donor";

export interface HistoryEvent {
  type: EventType;
  /** A sentence for the gift's history. */
  detail: string;
  actor?: string;
  /** What follows from the change. */
  jobs?: Job[];
}

interface EventSubject {
  orgId: number;
  donationId?: string;
  recurringGiftId?: string;
}

/** An SQL expression that appends the event and queues its jobs and webhooks, for use in the changing statement. */
export function eventSql({ orgId, donationId, recurringGiftId }: EventSubject, event: HistoryEvent): Sql {
  const announce = ANNOUNCED_EVENTS.some((type) => type === event.type);
  const payload = { ...event, actor: event.actor ?? SYSTEM, jobs: event.jobs ?? [], announce };
  return sql`record_event(${orgId}::int, ${donationId ?? null}::uuid, ${recurringGiftId ?? null}::uuid, ${json(payload)})`;
}

export async function recordEvent(subject: EventSubject, event: HistoryEvent, tx?: Tx): Promise<void> {
  await query(sql`SELECT ${eventSql(subject, event)}`, tx);
}

export function historyOf(subject: EventSubject): Promise<GiftEvent[]> {
  return db().giftEvent.findMany({ where: subject, orderBy: { id: "desc" }, take: 200 });
}
