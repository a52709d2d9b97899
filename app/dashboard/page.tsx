import type { ReactNode } from "react";
import { readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { BarChart } from "@/components/dashboard/bar-chart";
import { MonthChart } from "@/components/dashboard/month-chart";
import { PageHeading, Section } from "@/components/dashboard/parts";
import { chosenYear, YearLinks } from "@/components/dashboard/year-links";
import { overview } from "@/lib/books/reports/overview";
import { dayIn } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { plural } from "@/lib/input/text";
import { ModeNotice } from "./mode-notice";
import { DonorGroups, ExpectedRecurring, Goals, NeedsYou, Periods } from "./overview-cards";
import { BackupAge } from "./server-notices";
import { WaitingNotice } from "./waiting-notice";

export default async function OverviewPage(props: SearchParams): Promise<ReactNode> {
  const member = await viewer();
  const { org, mode } = member;
  const search = await readSearch(props);
  const scope = { org, mode, today: dayIn(org.timeZone) };
  const thisYear = Number(scope.today.slice(0, 4));
  const year = chosenYear(search.year, thisYear);
  const totals = await overview(org.id, mode, year);
  const { netCents, gifts } = totals.year;
  return (
    <>
      <PageHeading title="Overview" />
      {search.needs && (
        <p className="notice bad" role="alert">
          Your role doesn’t allow that page. An owner can change it.
        </p>
      )}
      <ModeNotice />
      <NeedsYou {...scope} />
      <WaitingNotice orgId={org.id} mode={mode} lead="Not counted yet:" />
      {totals.firstYear === null && totals.recurring.length === 0 ? (
        <p className="card empty">
          Totals and charts appear with the first gift. You can also record a check, or import past gifts.
        </p>
      ) : (
        <>
          <Periods {...scope} />
          <div className="columns wide-first">
            <Section
              title={`Giving in ${year}`}
              intro={
                gifts > 0 &&
                `${formatMoney(netCents)} from ${plural(gifts, "gift")}, averaging ${formatMoney(Math.round(netCents / gifts))}. Net of refunds, with covered fees.`
              }
              aside={<YearLinks year={year} first={totals.firstYear ?? thisYear} last={thisYear} />}
            >
              <MonthChart year={year} months={totals.months} before={totals.monthsBefore} />
            </Section>
            <Section title={`By fund, ${year}`}>
              <BarChart
                heading="Fund"
                totals={totals.funds}
                empty="Each fund appears here with its first gift."
              />
            </Section>
          </div>
          <div className="columns even">
            <ExpectedRecurring {...scope} totals={totals.recurring} />
            <DonorGroups {...scope} />
            <Goals {...scope} />
          </div>
        </>
      )}
      <BackupAge member={member} />
    </>
  );
}
