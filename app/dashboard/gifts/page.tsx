import Link from "next/link";
import type { ReactNode } from "react";
import { orProblem, readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { GIFT_COLUMNS } from "@/components/dashboard/columns";
import { NameSelect, SearchField, WordSelect } from "@/components/dashboard/filter-fields";
import { PageHeading } from "@/components/dashboard/parts";
import { Filters, PagedRecords, queryString } from "@/components/dashboard/records";
import { Field } from "@/components/ui/fields";
import { may } from "@/lib/auth/members";
import { parseGiftFilter, STATUS_FILTERS } from "@/lib/giving/gifts/gift-filter";
import { listGifts } from "@/lib/giving/gifts/list-gifts";
import { listFunds } from "@/lib/records/funds/funds";

export default async function GiftsPage(props: SearchParams): Promise<ReactNode> {
  const member = await viewer();
  const { orgId, mode, scope } = member;
  const search = await readSearch(props);
  const [page, funds] = await Promise.all([
    orProblem(() => listGifts(orgId, parseGiftFilter(search, mode), { cursor: search.cursor })),
    listFunds(orgId),
  ]);
  return (
    <>
      <PageHeading title="Gifts">
        {may(member, "finance") && (
          <>
            <a
              className="button quiet"
              href={`/dashboard/gifts/export${queryString({ ...search, ...scope, mode, cursor: undefined })}`}
            >
              Export CSV
            </a>
            <Link className="button" href="/dashboard/gifts/new" prefetch={false}>
              Record a gift
            </Link>
          </>
        )}
      </PageHeading>
      <div className="card stack">
        <Filters>
          <SearchField hint="Name, email or amount" value={search.q} />
          <WordSelect
            name="status"
            label="Status"
            words={Object.keys(STATUS_FILTERS)}
            value={search.status}
          />
          <NameSelect name="fund" label="Fund" of={funds} value={search.fund} />
          <Field name="from" label="From" type="date" defaultValue={search.from} />
          <Field name="to" label="To" type="date" defaultValue={search.to} />
        </Filters>
        <PagedRecords
          page={page}
          search={search}
          columns={GIFT_COLUMNS}
          empty={
            Object.values(search).some(Boolean)
              ? "No gift matches. Try fewer filters."
              : "No gifts yet. Share your giving page, record a check, or import past gifts."
          }
        />
      </div>
    </>
  );
}
