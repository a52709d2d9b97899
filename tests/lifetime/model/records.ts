// What staff have told Almoner. It is plain data, since a restore takes it back to the day of the backup.

/** Cash, a check, or a row of an imported file. */
export interface RecordedGift {
  /** Unknown for an imported gift. */
  id?: string;
  email: string;
  day: string;
  cents: number;
  method: "cash" | "check" | "card";
  /** False once it is voided, has bounced, or its import is undone. */
  stands: boolean;
  hasBounced?: boolean;
  depositId?: string;
  importId?: string;
  /** The other system's id for it. */
  sourceId?: string;
}

export function newRecords() {
  return {
    gifts: [] as RecordedGift[],
    /** What each deposit of cash and checks was said to be, by its id. */
    deposits: {} as Record<string, number>,
    /** The gifts of each batch that is not committed, by its id. */
    openBatches: {} as Record<string, RecordedGift[]>,
    /** Returns that staff recorded, by payment. `isEarly`: the debit was not known to have settled. */
    returns: {} as Record<string, { reason: string; isEarly: boolean }>,
    /** The donors to whom staff moved payments, by payment. */
    movedTo: {} as Record<string, string>,
    mergedInto: {} as Record<string, string>,
    /** The ids of erased donors, by the address that they had. */
    erased: {} as Record<string, string>,
    /** The day that the books first gave each payment. */
    days: {} as Record<string, string>,
    /** Each journal entry that was exported, by its number. */
    exported: {} as Record<string, string>,
  };
}

export type Records = ReturnType<typeof newRecords>;

/** The donor whose statement has this donor's gifts. */
export function survivorOf(records: Records, email: string): string {
  return records.mergedInto[email] ? survivorOf(records, records.mergedInto[email]) : email;
}

export function donorOf(records: Records, payment): string {
  return survivorOf(records, records.movedTo[payment.key] ?? payment.agreement.email);
}
