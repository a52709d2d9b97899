import type { ReactNode } from "react";
import { readSearch, type SearchParams } from "@/app/_edge/page-props";
import { viewer } from "@/app/_edge/session";
import { BarChart } from "@/components/dashboard/bar-chart";
import { Figures, PageHeading, Section } from "@/components/dashboard/parts";
import { chosenYear, YearLinks } from "@/components/dashboard/year-links";
import { capitalized } from "@/components/ui/status-badge";
import { countOpenItems } from "@/lib/records/attention/items";
import { dayIn, monthName } from "@/lib/input/days";
import { formatMoney } from "@/lib/input/money";
import { plural } from "@/lib/input/text";
import { firstSteps } from "@/lib/books/reports/first-steps";
import { db } from "@/lib/platform/db";
import { overview, sumTotals } from "@/lib/books/reports/overview";

export default async function OverviewPage(props: SearchParams): Promise<ReactNode> {
  const { org, mode } = await viewer();
  const search = await readSearch(props);
  const thisYear = Number(dayIn(org.timeZone).slice(0, 4));
  const year = chosenYear(search.year, thisYear);
  const [totals, steps, openItems, failing, connections] = await Promise.all([
    overview(org.id, mode, year),
    firstSteps(org),
    countOpenItems(org.id),
    db().recurringGift.count({ where: { orgId: org.id, mode, status: "failing" } }),
    db().connection.findMany({ where: { orgId: org.id, enabled: true } }),
  ]);
  const alerts = [
    openItems > 0 && ["/dashboard/attention", `${plural(openItems, "item")} to look into`],
    failing > 0 && [
      "/dashboard/recurring?status=failing",
      `${plural(failing, "recurring gift")} being declined`,
    ],
    ...connections
      .filter(({ credentials, breaker }) => credentials === "error" || breaker === "open")
      .map(({ id, name }) => [
        `/dashboard/gateway?connection=${id}`,
        connections.length > 1 ? `“${name}” is failing` : "The gateway is failing",
      ]),
    connections.length === 0 &&
      org.paymentGateway !== null && ["/dashboard/gateway", "No connection is taking gifts"],
    connections.some(({ blocked }) => blocked.length > 0) && [
      "/dashboard/gateway",
      "The proxy blocks some features",
    ],
  ].filter((alert) => alert !== false);
  const { netCents, gifts } = totals.year;

  return (
    <>
      <PageHeading title="Overview">
        <YearLinks year={year} first={totals.firstYear ?? thisYear} last={thisYear} />
      </PageHeading>
      {search.needs && (
        <p className="notice bad" role="alert">
          Your role doesn’t allow that page. An owner can change it.
        </p>
      )}
      {alerts.length > 0 && (
        <p className="notice bad row">
          <strong>Needs attention:</strong>
          {alerts.map(([href, text]) => (
            <a key={text} href={href}>
              {text}
            </a>
          ))}
        </p>
      )}
      {steps.length > 0 && (
        <Section title="Steps to your first gift">
          <ol className="list">
            {steps.map(({ label, href, done }) => (
              <li key={label} className="row spread">
                <a href={href}>{label}</a>
                <span className={`badge ${done ? "good" : ""}`}>{done ? "Done" : "To do"}</span>
              </li>
            ))}
          </ol>
        </Section>
      )}
      <Figures
        of={{
          [`Given in ${year}`]: formatMoney(netCents),
          Gifts: gifts.toLocaleString("en-US"),
          "Average gift": formatMoney(gifts && Math.round(netCents / gifts)),
          "Recurring, a month": formatMoney(sumTotals("", totals.recurring).netCents),
        }}
      />
      <div className="columns">
        <Section title={`Giving in ${year}`} intro="Net of refunds, with covered fees.">
          <BarChart
            heading="Month"
            totals={totals.months.map((month) => ({ ...month, label: monthName(month.label).slice(0, 3) }))}
            empty="No gifts in this year yet. Share your giving page, or import past gifts."
          />
        </Section>
        <div className="stack">
          <Section title="By fund">
            <BarChart
              heading="Fund"
              totals={totals.funds}
              empty="Each fund appears here with its first gift."
            />
          </Section>
          <Section title="Recurring income" intro="Active gifts, as a monthly average.">
            <BarChart
              heading="Frequency"
              totals={totals.recurring.map((total) => ({ ...total, label: capitalized(total.label) }))}
              empty="Donors can choose weekly, monthly or yearly on your giving page."
            />
          </Section>
        </div>
      </div>
    </>
  );
}
