import type { ReactNode } from "react";
import { orProblem, readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { DonorName } from "@/components/dashboard/columns";
import { SearchField } from "@/components/dashboard/filter-fields";
import { PageHeading } from "@/components/dashboard/parts";
import { Filters, PagedRecords, type Column } from "@/components/dashboard/records";
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { listDonors, type DonorRow } from "@/lib/records/donors/list-donors";
import { parseSearch } from "@/lib/records/donors/search";

const COLUMNS: Column<DonorRow>[] = [
  ["Donor", (donor) => <DonorName donor={donor} />],
  ["Last gift", ({ lastGiftDate }) => (lastGiftDate ? formatDay(lastGiftDate, "short") : "None")],
  ["Gifts", ({ gifts }) => gifts, "number"],
  ["Given in all", ({ netCents }) => formatMoney(netCents), "number"],
];

export default async function DonorsPage(props: SearchParams): Promise<ReactNode> {
  const { orgId, mode } = await viewer();
  const search = await readSearch(props);
  const page = await orProblem(() =>
    listDonors(orgId, { mode, q: parseSearch(search.q) }, { cursor: search.cursor }),
  );
  return (
    <>
      <PageHeading title="Donors" />
      <div className="card stack">
        <Filters>
          <SearchField hint="Name or email" value={search.q} />
        </Filters>
        <PagedRecords
          page={page}
          search={search}
          columns={COLUMNS}
          empty={
            search.q
              ? "No donor matches. Try the first few letters of a name."
              : "Donors appear here with their first gift. You can also import past gifts."
          }
        />
      </div>
    </>
  );
}
