import type { ReactNode } from "react";
import { orProblem, readSearch, type SearchParams } from "@/app/_edge/page-props";
import { ModeNotice } from "@/app/dashboard/mode-notice";
import { FilterChips } from "@/components/dashboard/filter-chips";
import { viewer } from "@/app/_edge/session";
import { CancelButton } from "@/components/donor/manage-recurring";
import { RECURRING_COLUMNS } from "@/components/dashboard/columns";
import { searchChip, wordChip } from "@/components/dashboard/filter-fields";
import { PageHeading } from "@/components/dashboard/parts";
import { PagedRecords, type Column } from "@/components/dashboard/records";
import { may } from "@/lib/auth/members";
import { listRecurringGifts, type RecurringRow } from "@/lib/giving/recurring/list-recurring-gifts";
import { STATUSES } from "@/lib/giving/recurring/recurring-gift";
import { parseSearch } from "@/lib/records/donors/search";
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
      <ModeNotice />
      <FilterChips
        search={search}
        chips={[
          searchChip("A name, email or subscription ID.", search.q),
          wordChip("status", "Status", STATUSES, status),
        ]}
      />
      <div className="card stack listing">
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
