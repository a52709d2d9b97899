import type { ReactNode } from "react";
import { orProblem, readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { ModeNotice } from "@/app/dashboard/mode-notice";
import { FilterChips } from "@/components/dashboard/filter-chips";
import { datesChip } from "@/components/dashboard/filter-fields";
import { PageHeading } from "@/components/dashboard/parts";
import { PagedRecords, queryString, type Column } from "@/components/dashboard/records";
import { may } from "@/lib/auth/members";
import { listDeposits, unexplainedCents, type DepositRow } from "@/lib/books/deposits/list-deposits";
import { parseGiftFilter } from "@/lib/giving/gifts/gift-filter";
import { formatDay } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { describeParts } from "@/lib/records/funds/parts";
import { DepositTools } from "./deposit-tools";

const COLUMNS: Column<DepositRow>[] = [
  ["Date", ({ day }) => formatDay(day, "short"), "plain nowrap"],
  ["Deposit", ({ id, name }) => <a href={`/dashboard/deposits/${id}`}>{name}</a>, "lead"],
  [
    "Funds",
    (deposit) => (
      <>
        {describeParts(deposit.funds)}{" "}
        {unexplainedCents(deposit) !== 0 && (
          <span className="badge warn">{formatMoney(unexplainedCents(deposit))} unmatched</span>
        )}
      </>
    ),
    "plain",
  ],
  ["Amount", ({ netCents }) => <strong>{formatMoney(netCents)}</strong>, "number figure"],
];

export default async function DepositsPage(props: SearchParams): Promise<ReactNode> {
  const member = await viewer();
  const { orgId, mode, scope } = member;
  const search = await readSearch(props);
  const { from, to, cursor } = search;
  const mayAct = may(member, "finance");
  return (
    <>
      <PageHeading title="Deposits">
        {mayAct && (
          <a
            className="button quiet compact"
            href={`/dashboard/deposits/journal${queryString({ ...scope, mode, from, to })}`}
          >
            Export for QuickBooks
          </a>
        )}
      </PageHeading>
      <p className="muted">Each is a line on your bank statement. Open one for its gifts.</p>
      <ModeNotice />
      <FilterChips search={search} chips={[datesChip(search)]} />
      <div className="card stack listing">
        <PagedRecords
          page={await orProblem(() => listDeposits(orgId, parseGiftFilter({ from, to }, mode), { cursor }))}
          search={search}
          columns={COLUMNS}
          empty={
            from || to
              ? "There is no deposit on those days."
              : "Commit a batch, and it appears here. Card gifts appear a day or two after they are made."
          }
        />
      </div>
      {mayAct && <DepositTools {...member} />}
    </>
  );
}
