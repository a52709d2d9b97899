import { addPeriods, type Day, type Frequency } from "@/lib/input/days";
import { query, sql, type Mode } from "@/lib/platform/db";

/** What the active recurring gifts are due to bring after today and up to `until`, if none is declined. */
export async function expectedCents(orgId: number, mode: Mode, today: Day, until: Day): Promise<number> {
  const groups = await query<{ frequency: Frequency; next: Day; cents: number }>(sql`
    SELECT frequency, next_charge_date AS next, sum(amount_cents)::float8 AS cents FROM recurring_gifts
    WHERE org_id = ${orgId} AND mode = ${mode} AND status = 'active' AND next_charge_date <= ${until} GROUP BY 1, 2`);
  let total = 0;
  for (const { frequency, next, cents } of groups)
    for (let count = 0, day = next; day <= until; day = addPeriods(next, frequency, ++count))
      if (day > today) total += cents;
  return total;
}
