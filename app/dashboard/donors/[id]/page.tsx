import type { ReactNode } from "react";
import { orProblem, readSearch, type Params, type SearchParams } from "@/app/_edge/page-props";
import { orNotFound, viewer } from "@/app/_edge/session";
import { GIFT_COLUMNS, RECURRING_COLUMNS } from "@/components/dashboard/columns";
import { Facts, PageHeading, Section } from "@/components/dashboard/parts";
import { PagedRecords, Records, type Column } from "@/components/dashboard/records";
import { ActionForm } from "@/components/ui/action-form";
import { Field } from "@/components/ui/fields";
import { may } from "@/lib/auth/members";
import { listGifts } from "@/lib/giving/gifts/list-gifts";
import { donorById } from "@/lib/records/donors/list-donors";
import { formatMoney } from "@/lib/input/money";
import { addressLines, storedAddress } from "@/lib/input/people";
import { fullName } from "@/lib/input/text";
import { listRecurringGifts } from "@/lib/giving/recurring/list-recurring-gifts";
import { statementYears } from "@/lib/books/statements/acknowledgment";
import { correctDonorAction } from "../actions";

const LABELS = {
  firstName: "First name",
  lastName: "Last name",
  email: "Email",
  phone: "Phone",
  address1: "Street address",
  address2: "Second line",
  city: "City",
  state: "State",
  postalCode: "ZIP or postal code",
  countryCode: "Country code",
};

const withoutDonor = <Row,>(columns: Column<Row>[]): Column<Row>[] =>
  columns.filter(([heading]) => heading !== "Donor");

export default async function DonorPage(props: Params<"id"> & SearchParams): Promise<ReactNode> {
  const member = await viewer();
  const { orgId, mode } = member;
  const donor = await orNotFound(donorById(orgId, (await props.params).id));
  const search = await readSearch(props);
  const [gifts, recurring, years] = await Promise.all([
    orProblem(() => listGifts(orgId, { donor: donor.id, mode }, { cursor: search.cursor })),
    listRecurringGifts(orgId, { donorId: donor.id, mode }, { limit: 200 }),
    statementYears(orgId, donor.id),
  ]);
  const address = storedAddress(donor.address);
  const current = { ...donor, ...address };
  return (
    <>
      <PageHeading title={fullName(donor) || (donor.email ?? "Donor")} />
      <div className="columns">
        <Section title="Details">
          <Facts
            of={{
              Email: donor.email ?? "None",
              Phone: donor.phone,
              Address: addressLines(address).join("\n"),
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
                <div className="pair">
                  {(Object.keys(LABELS) as (keyof typeof LABELS)[]).map((name) => (
                    <Field
                      key={name}
                      name={name}
                      label={LABELS[name]}
                      defaultValue={current[name] ?? ""}
                      autoComplete="off"
                    />
                  ))}
                </div>
              </ActionForm>
            </details>
          )}
        </Section>
        <Section title="Statements">
          <Records
            rows={years}
            empty="A statement appears with the first live gift."
            columns={[
              [
                "Year",
                ({ year }) => (
                  <a href={`/dashboard/donors/${donor.id}/statements/${year}?orgId=${orgId}`}>
                    {year} statement
                  </a>
                ),
              ],
              ["Given", ({ netCents }) => formatMoney(netCents), "number"],
            ]}
          />
        </Section>
      </div>
      {recurring.items.length > 0 && (
        <Section title="Recurring gifts">
          <Records rows={recurring.items} columns={withoutDonor(RECURRING_COLUMNS)} empty="" />
        </Section>
      )}
      <Section title="Gifts">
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
