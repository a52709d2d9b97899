// A gift's postings, gathered into the steps that a treasurer would name.
import type { Day } from "@/lib/input/days";
import { query, sql } from "@/lib/platform/db";
import { entryKindOf, type EntryKind, type Posted } from "./list-entries";

interface Share {
  /** Null for what went back beyond the gift. */
  fundName: string | null;
  amountCents: number;
  /** The gift's day, as it then was. */
  day: Day;
}

export interface MoneyStep {
  id: string;
  kind: EntryKind;
  postedOn: Day;
  amountCents: number;
  shares: Share[];
}

/** Oldest first. */
export async function moneyOfGift(orgId: number, donationId: string): Promise<MoneyStep[]> {
  const rows = await query<Posted & Share & { id: string; movement: string; postedOn: Day }>(sql`
    SELECT p.id, kind, movement, is_correction AS "isCorrection", cents::float8 AS "amountCents", f.name AS "fundName", day, posted_on AS "postedOn"
    FROM ledger_postings p LEFT JOIN funds f ON f.id = fund_id
    WHERE p.org_id = ${orgId} AND donation_id = ${donationId} AND deposit_id IS NULL ORDER BY p.id`);
  const steps: MoneyStep[] = [];
  let lastName = "";
  for (const row of rows) {
    const { id, movement, postedOn, fundName, amountCents, day } = row;
    const kind = entryKindOf(row);
    const share = { fundName, amountCents, day };
    // One correction may touch several movements.
    const name = `${kind} ${postedOn} ${kind === "correction" ? "" : movement}`;
    const step = name === lastName ? steps.at(-1) : undefined;
    if (step) {
      step.shares.push(share);
      step.amountCents += amountCents;
    } else steps.push({ id, kind, postedOn, shares: [share], amountCents });
    lastName = name;
  }
  return steps;
}
