import type { RecurringGift } from "@/lib/platform/db";
import { recordEvent } from "@/lib/records/history/record-event";

/** Adds a line to the recurring gift's history. */
export function addNote({ orgId, id }: RecurringGift, detail: string): Promise<void> {
  return recordEvent({ orgId, recurringGiftId: id }, { type: "note", detail });
}
