// What each donor agreed to, and whether a charge keeps to it. This file imports nothing of the product's.

/** A promise was broken. `check` names which. */
export class Breach extends Error {
  constructor(
    readonly check: string,
    message: string,
    /** The history of this donor is printed. */
    readonly email?: string,
  ) {
    super(message);
  }
}

export interface Agreement {
  email: string;
  frequency: "weekly" | "monthly" | "yearly" | null;
  /** The tokens of the cards that the donor typed for it. The gateway's ledger names the token of each charge. */
  tokens: string[];
  /** How often the donor knowingly asked for a charge on the spot, and for how much. */
  salesAllowed: number;
  saleCents: number;
  /** Where the owner's rules send it. Unset while a merchant may be down. */
  merchantKey?: string;
  fundId?: string;
  /** The most that a renewal may be. */
  cents: number;
  mayRenew: boolean;
  /** No renewal may pay for a scheduled day before this one. */
  firstDay: string;
  /** The scheduled day that the latest paid charge was for. */
  paidFor?: string;
  /** How often it was given before its schedule was changed, until the first charge on the new one. */
  paidAs?: Agreement["frequency"];
  /** A new schedule that was asked for. Until it is confirmed, a charge may keep to either. */
  asked?: Pick<Agreement, "frequency" | "cents" | "firstDay">;
  /** The donor's own day when they last asked for a charge on the spot. */
  askedOn?: string;
  /** A request that the donor was told is not confirmed yet. */
  awaiting?: { kind: string; cents?: number };
  /** Its contract has been seen at the gateway. */
  stood?: boolean;
  /** A person asked for it to end, or to rest. */
  mayEnd?: boolean;
  mayRest?: boolean;
  everPaused?: boolean;
}

/** Nothing is owed for the time that it rested. */
export function allowRenewals(agreement: Agreement, today: string) {
  agreement.mayRenew = true;
  if (agreement.firstDay < today) agreement.firstDay = today;
}

const daysApart = (from: string, to: string) => (Date.parse(to) - Date.parse(from)) / 86_400_000;
const monthOf = (day: string) => Number(day.slice(0, 4)) * 12 + Number(day.slice(5, 7));

/** A moved day may shorten one month or year a little. It may never put two charges in one calendar month. */
const SHARE_A_PERIOD = {
  weekly: (earlier, later) => daysApart(earlier, later) < 7,
  monthly: (earlier, later) => monthOf(later) <= monthOf(earlier) || daysApart(earlier, later) < 20,
  yearly: (earlier, later) => daysApart(earlier, later) < 335,
};
export const LONGEST_PERIOD_DAYS = { weekly: 7, monthly: 31, yearly: 366 };

/** Takes one approved charge from the gateway's ledger into account. */
export function admitCharge(agreement: Agreement, { pnRef, type, cents, dueDate, at }) {
  const refuse = (why: string) => {
    throw new Breach("never more than agreed", `Charge ${pnRef} of ${cents} cents ${why}.`, agreement.email);
  };
  if (type === "Sale") {
    if (agreement.salesAllowed-- <= 0) refuse("repeats a gift that was asked for once");
    if (cents !== agreement.saleCents) refuse(`is not the ${agreement.saleCents} agreed`);
    agreement.paidFor ??= agreement.askedOn;
    return;
  }
  const { asked, frequency } = agreement;
  const complaint = objection(agreement, { cents, dueDate, at });
  if (
    complaint &&
    (!asked || objection({ ...agreement, ...asked, paidAs: frequency }, { cents, dueDate, at }))
  )
    refuse(complaint);
  Object.assign(agreement, { paidFor: dueDate, paidAs: undefined });
}

function objection(agreed: Agreement, { cents, dueDate, at }): string | undefined {
  const { frequency, paidAs, mayRenew, firstDay, paidFor } = agreed;
  if (!frequency || !mayRenew) return "renews a gift that was paused, cancelled or never recurring";
  if (cents > agreed.cents) return `is over the ${agreed.cents} agreed`;
  if (dueDate < firstDay) return `pays for ${dueDate}, though nothing was agreed before ${firstDay}`;
  for (const period of [frequency, paidAs ?? frequency])
    if (paidFor && SHARE_A_PERIOD[period](paidFor, dueDate))
      return `pays for ${dueDate}, though this ${period} gift was paid for ${paidFor}`;
  if (daysApart(dueDate, new Date(at).toISOString().slice(0, 10)) >= LONGEST_PERIOD_DAYS[frequency])
    return `makes up for the missed period of ${dueDate}`;
}

/** `standing` is the schedule that the gift turned out to have, once the request was settled one way or the other. */
export function settleSchedule(agreement: Agreement, standing: { frequency; cents; startDate }) {
  const { asked, frequency, paidFor } = agreement;
  agreement.asked = undefined;
  if (standing.frequency !== asked.frequency || standing.cents !== asked.cents) return;
  if (standing.startDate < asked.firstDay) return;
  const paidAs = paidFor >= standing.startDate ? undefined : frequency;
  Object.assign(agreement, asked, { firstDay: standing.startDate, paidAs });
}
