import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { orProblem, readSearch, type Params, type SearchParams } from "@/app/_edge/page-props";
import { orNotFound, viewer } from "@/app/_edge/session";
import { ModeNotice } from "@/app/dashboard/mode-notice";
import { GIFT_COLUMNS, RECURRING_COLUMNS, withoutDonor } from "@/components/dashboard/columns";
import { Facts, Figures, PageHeading, Section, WithNote } from "@/components/dashboard/parts";
import { PagedRecords, Records } from "@/components/dashboard/records";
import { PersonFields } from "@/components/donor/person-fields";
import { ActionForm } from "@/components/ui/action-form";
import { may } from "@/lib/auth/members";
import { statementYears } from "@/lib/books/statements/acknowledgment";
import { listGifts } from "@/lib/giving/gifts/list-gifts";
import { listRecurringGifts } from "@/lib/giving/recurring/list-recurring-gifts";
import { formatMoney } from "@/lib/input/money";
import { addressLines, storedAddress } from "@/lib/input/people";
import { fullName, plural } from "@/lib/input/text";
import { donorById, totalsByYear } from "@/lib/records/donors/list-donors";
import { correctDonorAction } from "../actions";

const GIFTS_SHOWN = 15;

export default async function DonorPage(props: Params<"id"> & SearchParams): Promise<ReactNode> {
  const member = await viewer();
  const { orgId, mode } = member;
  const donor = await orNotFound(donorById(orgId, (await props.params).id));
  const search = await readSearch(props);
  const [gifts, recurring, totals, statements] = await Promise.all([
    orProblem(() =>
      listGifts(orgId, { donor: donor.id, mode }, { cursor: search.cursor, limit: GIFTS_SHOWN }),
    ),
    listRecurringGifts(orgId, { donorId: donor.id, mode }, { limit: 200 }),
    totalsByYear(orgId, donor.id, mode),
    statementYears(orgId, donor.id),
  ]);
  const years = totals.map(({ year, netCents, gifts: count }) => [
    `Given in ${year}`,
    <WithNote key={year} note={plural(count, "gift")}>
      {formatMoney(netCents)}
    </WithNote>,
  ]);
  return (
    <>
      <PageHeading title={fullName(donor) || (donor.email ?? "Donor")} />
      <ModeNotice />
      {years.length > 0 && <Figures of={Object.fromEntries(years)} />}
      {recurring.items.length > 0 && (
        <Section title="Recurring gifts" look="listing">
          <Records rows={recurring.items} columns={withoutDonor(RECURRING_COLUMNS)} empty="" />
        </Section>
      )}
      <div className="columns">
        <Section
          title="Statements"
          intro={
            statements.length > 0
              ? "Of live gifts, for their taxes."
              : "A statement appears with their first live gift."
          }
        >
          {statements.length > 0 && (
            <div className="row">
              {statements.map(({ year }) => (
                <a
                  key={year}
                  className="button quiet"
                  href={`/dashboard/donors/${donor.id}/statements/${year}?orgId=${orgId}`}
                >
                  <Download size={18} />
                  {year} statement
                </a>
              ))}
            </div>
          )}
        </Section>
        <Section title="Details">
          <Facts
            of={{
              Email: donor.email ?? "None",
              Phone: donor.phone,
              Address: addressLines(storedAddress(donor.address)).join("\n"),
            }}
          />
          {may(member, "finance") && (
            <details>
              <summary>Correct these details</summary>
              <ActionForm
                action={correctDonorAction}
                values={{ ...member.scope, id: donor.id }}
                submit="Save details"
              >
                <PersonFields donor={donor} isOwn={false} />
              </ActionForm>
            </details>
          )}
        </Section>
      </div>
      <Section title="Gifts" look="listing">
        <PagedRecords
          page={gifts}
          search={search}
          columns={withoutDonor(GIFT_COLUMNS)}
          empty={`This donor has no ${mode === "sandbox" ? "test" : "live"} gifts.`}
        />
      </Section>
    </>
  );
}
