// Report rows carry no contract key. When the gateway ignores the filter too, this says whose each row is.
import { nextOnSchedule, utcDay, type Day, type Frequency } from "@/lib/input/days";
import type { Transaction } from "@/lib/ports/gateway";

export interface Claimant {
  amountCents?: number;
  last4?: string;
  schedule?: { frequency: Frequency; startDate: Day };
  /** How many paid renewals its counter shows that the books lack; Infinity when it has no counter any more. */
  owed: number;
  isFailing: boolean;
  /** It can't have billed after this. */
  until?: Date;
}

function score(row: Transaction, claimant: Claimant): number {
  const { schedule, until } = claimant;
  if (row.at && until && row.at > until) return 0;
  const day = row.day ?? (row.at && utcDay(row.at));
  const signs = [
    row.amountCents === claimant.amountCents,
    schedule && day && nextOnSchedule(schedule.startDate, schedule.frequency, day) === day,
    row.last4 === claimant.last4,
    row.approved ? claimant.owed !== Infinity : claimant.isFailing,
  ];
  // Each sign outweighs all that follow it.
  return signs.reduce((total: number, sign) => 2 * total + Number(Boolean(sign)), 1);
}

/** The best matches are made first. A paid row that no counter has room for is left out. */
export function attributeRenewals<C extends Claimant>(
  rows: Transaction[],
  claimants: C[],
): Map<Transaction, C> {
  const room = new Map(claimants.map((claimant) => [claimant, claimant.owed]));
  const pairs = rows
    .flatMap((row) => claimants.map((claimant) => ({ row, claimant, score: score(row, claimant) })))
    .filter((pair) => pair.score > 0)
    .sort((a, b) => b.score - a.score);
  const owners = new Map<Transaction, C>();
  const daysTaken = new Map(claimants.map((claimant) => [claimant, new Set<string | undefined>()]));
  // Equal gifts that bill on one day get a row each, before either gets a second.
  for (const oneADay of [true, false]) {
    for (const { row, claimant } of pairs) {
      const [left = 0, days, day] = [
        room.get(claimant),
        daysTaken.get(claimant),
        row.day ?? (row.at && utcDay(row.at)),
      ];
      if (owners.has(row) || (row.approved && left <= 0)) continue;
      if (oneADay && (days?.has(day) || row.amountCents !== claimant.amountCents)) continue;
      owners.set(row, claimant);
      days?.add(day);
      if (row.approved) room.set(claimant, left - 1);
    }
  }
  return owners;
}
