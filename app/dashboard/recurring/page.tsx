import type { ReactNode } from "react";
import { orProblem, readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { CancelButton } from "@/components/checkout/manage-recurring";
import { RECURRING_COLUMNS } from "@/components/dashboard/columns";
import { PageHeading } from "@/components/dashboard/parts";
import { Filters, PagedRecords, type Column } from "@/components/dashboard/records";
import { Field, Select } from "@/components/ui/fields";
import { capitalized } from "@/components/ui/status-badge";
import { may } from "@/lib/auth/members";
import { parseSearch } from "@/lib/records/donors/search";
import { listRecurringGifts, type RecurringRow } from "@/lib/giving/recurring/list-recurring-gifts";
import { STATUSES } from "@/lib/giving/recurring/recurring-gift";
import { cancelAction } from "./actions";

export default async function RecurringGiftsPage(props: SearchParams): Promise<ReactNode> {
  const member = await viewer();
  const search = await readSearch(props);
  const status = STATUSES.find((known) => known === search.status);
  const page = await orProblem(() =>
    listRecurringGifts(
      member.orgId,
      { mode: member.mode, status, q: parseSearch(search.q) },
      { cursor: search.cursor },
    ),
  );
  const cancel: Column<RecurringRow> = [
    "",
    (gift) => <CancelButton gift={gift} scope={member.scope} cancelAction={cancelAction} />,
  ];
  return (
    <>
      <PageHeading title="Recurring gifts" />
      <div className="card stack">
        <Filters>
          <Field
            name="q"
            label="Search"
            type="search"
            placeholder="Name, email or subscription ID"
            defaultValue={search.q}
          />
          <Select
            name="status"
            label="Status"
            defaultValue={status}
            options={[["", "Any"], ...STATUSES.map((name): [string, string] => [name, capitalized(name)])]}
          />
        </Filters>
        <PagedRecords
          page={page}
          search={search}
          columns={may(member, "finance") ? [...RECURRING_COLUMNS, cancel] : RECURRING_COLUMNS}
          empty={
            search.q || status
              ? "No recurring gift matches. Try fewer filters."
              : "No recurring gifts yet. Under Share you can make a link that suggests monthly giving."
          }
        />
      </div>
    </>
  );
}
