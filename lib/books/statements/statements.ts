import { giftsWhere } from "@/lib/giving/gifts/list-gifts";
import { addressLines, storedAddress } from "@/lib/input/people";
import { db, query, sql, type Donor, type Organization } from "@/lib/platform/db";
import { Refusal } from "@/lib/platform/refusal";
import { householdOf, jointName } from "@/lib/records/donors/households";
import { donorById } from "@/lib/records/donors/list-donors";
import { acknowledge, type Acknowledgment } from "./acknowledgment";
import { listAddressees, type Addressee } from "./addressees";

export function parseYear(typed: string): number {
  if (!/^(19|20)\d\d$/.test(typed)) throw new Refusal(400, "Give the year as four digits.");
  return Number(typed);
}

type Subject = Pick<Addressee, "memberIds" | "email" | "changed" | "edition">;

/** A household's is sent to the first of its members' addresses. */
export async function headingsFor(subjects: Subject[]): Promise<Acknowledgment["to"][]> {
  const donors = await db().donor.findMany({
    where: { id: { in: subjects.flatMap(({ memberIds }) => memberIds) } },
    include: { household: true },
    orderBy: [{ createdAt: "asc" }, { id: "asc" }],
  });
  return subjects.map(({ memberIds, email }) => {
    const members = donors.filter(({ id }) => memberIds.includes(id));
    const addresses = members.map(({ address }) => addressLines(storedAddress(address)));
    return {
      name: members[0]?.household?.name || jointName(members) || (email ?? ""),
      address: addresses.find((lines) => lines.length > 0) ?? [],
      email,
    };
  });
}

/** Live gifts only, net of refunds and disputes, by the organization's calendar. */
export async function statementsFor(
  org: Organization,
  year: number,
  subjects: Subject[],
): Promise<Acknowledgment[]> {
  const [headings, gifts] = await Promise.all([
    headingsFor(subjects),
    giftsWhere(
      org.id,
      sql`donor_id = ANY (${subjects.flatMap(({ memberIds }) => memberIds)}::uuid[]) AND mode = 'production'
        AND counts AND gift_date BETWEEN ${`${year}-01-01`} AND ${`${year}-12-31`}`,
    ),
  ]);
  return subjects.flatMap(({ memberIds, changed, edition }, place) => {
    const isCorrected = changed || (edition ?? 1) > 1;
    const [title, to] = [`${isCorrected ? "Corrected " : ""}${year} giving statement`, headings[place]];
    const theirs = gifts.filter(({ donorId }) => donorId && memberIds.includes(donorId));
    if (!to) return [];
    const statement = acknowledge({ title, fileName: `statement-${year}.pdf`, org, to }, theirs);
    if (isCorrected) statement.wording.unshift(`This replaces any earlier statement for ${year}.`);
    return statement;
  });
}

/** The donor's own, or their household's. Without gifts in the year, it is empty. */
export async function statementFor(
  org: Organization,
  donorId: string,
  year: number,
): Promise<Acknowledgment & { addressee?: Addressee }> {
  const donor = await donorById(org.id, donorId);
  const [addressee] = await listAddressees(org.id, year, [donor.id]);
  const memberIds = (await householdOf(donor)).members.map(({ id }) => id);
  const [statement] = await statementsFor(org, year, [
    addressee ?? { memberIds, email: donor.email, changed: false, edition: null },
  ]);
  if (!statement) throw new Error("The statement was not made.");
  return { ...statement, addressee };
}

/** The years for which a donor, or their household, has a statement, latest first. The amounts are of money alone. */
export async function statementYears(donor: Donor): Promise<{ year: number; netCents: number }[]> {
  const ids = (await householdOf(donor)).members.map(({ id }) => id);
  return query(sql`
    SELECT left(gift_date, 4)::int AS year,
      coalesce(sum(net_cents) FILTER (WHERE method NOT IN ('stock', 'goods')), 0)::float8 AS "netCents"
    FROM donations WHERE org_id = ${donor.orgId} AND donor_id = ANY (${ids}::uuid[]) AND mode = 'production' AND counts
    GROUP BY 1 ORDER BY 1 DESC`);
}
